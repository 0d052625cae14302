//! A table with one column of exponents for each variable, and then the coefficients.
//!
//! The coefficients are text. Parquet's widest number that its readers share has 38 digits, and ours have hundreds.

use std::fs::File;
use std::io::{self, Write};
use std::path::Path;
use std::sync::Arc;

use bytes::Bytes;
use parquet::basic::{Compression, LogicalType, Repetition, Type as Physical};
use parquet::data_type::{ByteArray, ByteArrayType, DataType, Int32Type};
use parquet::errors::ParquetError;
use parquet::file::metadata::{KeyValue, ParquetMetaDataReader};
use parquet::file::properties::{EnabledStatistics, WriterProperties};
use parquet::file::writer::{SerializedFileWriter, SerializedRowGroupWriter};
use parquet::schema::types::Type;

use super::Error;
use super::document::Document;
use super::notation::Term;
use super::sink::Sink;

/// The file's metadata has the description of the terms under this key.
const KEY: &str = "circum";

/// A group of rows is written once it takes this much memory.
const GROUP_BYTES: usize = 16 << 20;

type Out<'a> = &'a mut (dyn Write + Send);

pub struct Table<'a> {
    file: SerializedFileWriter<Out<'a>>,
    has_degrees: bool,
    /// The rows that wait, by columns.
    exponents: Vec<Vec<i32>>,
    digits: String,
    /// Where each coefficient ends in `digits`.
    ends: Vec<usize>,
}

impl From<ParquetError> for Error {
    /// A closed pipe or a full disk stays what it is.
    fn from(error: ParquetError) -> Self {
        Self::Output(match error {
            ParquetError::External(cause) => {
                cause.downcast().map_or_else(io::Error::other, |it| *it)
            }
            other => io::Error::other(other),
        })
    }
}

impl<'a> Table<'a> {
    pub fn new(document: &Document, out: Out<'a>) -> Result<Self, Error> {
        let (names, mut last) = (Vec::from_iter(document.columns()), String::from("coefficient"));
        while names.contains(&&*last) {
            last.push('_');
        }
        let column = |name, kind| {
            Type::primitive_type_builder(name, kind).with_repetition(Repetition::REQUIRED)
        };
        let coefficients =
            column(&last, Physical::BYTE_ARRAY).with_logical_type(Some(LogicalType::String));
        let columns = names.iter().map(|name| column(name, Physical::INT32)).chain([coefficients]);
        let columns = columns.map(|it| it.build().map(Arc::new)).collect::<Result<_, _>>()?;
        let schema = Type::group_type_builder("terms").with_fields(columns).build()?;
        let properties = WriterProperties::builder()
            .set_compression(Compression::ZSTD(Default::default()))
            .set_column_dictionary_enabled(last.clone().into(), false)
            .set_column_statistics_enabled(last.into(), EnabledStatistics::None)
            .set_key_value_metadata(Some(metadata(document)));
        Ok(Self {
            file: SerializedFileWriter::new(out, schema.into(), properties.build().into())?,
            has_degrees: document.main.is_some(),
            exponents: vec![vec![]; names.len()],
            digits: String::new(),
            ends: vec![],
        })
    }

    fn write_group(&mut self) -> Result<(), ParquetError> {
        circum_algebra::interrupt::check();
        let mut group = self.file.next_row_group()?;
        for exponents in &mut self.exponents {
            write_column::<Int32Type>(&mut group, &std::mem::take(exponents))?;
        }
        let (digits, mut start) = (Bytes::from(std::mem::take(&mut self.digits)), 0);
        let coefficient =
            |end| ByteArray::from(digits.slice(std::mem::replace(&mut start, end)..end));
        write_column::<ByteArrayType>(
            &mut group,
            &Vec::from_iter(self.ends.drain(..).map(coefficient)),
        )?;
        group.close().map(drop)
    }
}

fn write_column<T: DataType>(
    group: &mut SerializedRowGroupWriter<'_, Out<'_>>,
    values: &[T::T],
) -> Result<(), ParquetError> {
    let mut column = group.next_column()?.expect("the schema has this column");
    column.typed::<T>().write_batch(values, None, None)?;
    column.close()
}

fn metadata(document: &Document) -> Vec<KeyValue> {
    vec![KeyValue::new(KEY.into(), document.description.to_string())]
}

impl Sink for Table<'_> {
    fn term(&mut self, term: &Term<'_>) -> Result<(), Error> {
        let degree = self.has_degrees.then_some(term.degree as i32);
        let row = degree.into_iter().chain(term.exponents.iter().map(|&it| it.into()));
        self.exponents.iter_mut().zip(row).for_each(|(column, exponent)| column.push(exponent));
        self.digits.extend([term.sign(), term.magnitude]);
        self.ends.push(self.digits.len());
        let row_bytes = size_of::<i32>() * self.exponents.len() + size_of::<ByteArray>();
        if self.ends.len() * row_bytes + self.digits.len() >= GROUP_BYTES {
            self.write_group()?;
        }
        Ok(())
    }

    fn close(mut self: Box<Self>, _: bool) -> Result<(), Error> {
        if !self.ends.is_empty() {
            self.write_group()?;
        }
        Ok(self.file.close().map(drop)?)
    }
}

/// Whether a file ends as a table of this `document` with so many `terms` does.
pub fn is_whole(path: &Path, document: &Document, terms: u64) -> bool {
    let footer = File::open(path)
        .ok()
        .and_then(|it| ParquetMetaDataReader::new().parse_and_finish(&it).ok());
    footer.as_ref().map(|it| it.file_metadata()).is_some_and(|file| {
        file.num_rows() as u64 == terms && file.key_value_metadata() == Some(&metadata(document))
    })
}
