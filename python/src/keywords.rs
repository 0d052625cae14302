//! Python's keywords as typed values.
//!
//! A keyword has the name of the command's option, as `no_pruning` has that of `--no-pruning`. It shares
//! that option's environment variable, default and messages, which are defined once, with the command.

use std::fmt::Display;
use std::path::PathBuf;
use std::str::FromStr;
use std::sync::LazyLock;

use clap::{Arg, Command};
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyDict, PyList};
use strum::VariantNames;

use crate::UsageError;

static DEFINITION: LazyLock<Command> = LazyLock::new(|| {
    let mut definition = circum::definition();
    definition.build();
    definition
});

/// `None` and `False` leave an option out.
pub struct Keywords<'py> {
    command: &'static Command,
    given: Bound<'py, PyDict>,
}

fn keyword(option: &Arg) -> Option<String> {
    option.get_long().filter(|&name| name != "help").map(|name| name.replace('-', "_"))
}

impl<'py> Keywords<'py> {
    /// Refuses any that the command does not have.
    pub fn of(name: &str, given: Bound<'py, PyDict>) -> PyResult<Self> {
        let command = DEFINITION.find_subcommand(name).expect("each operation has a command");
        let known = Vec::from_iter(command.get_arguments().filter_map(keyword));
        match given.keys().iter().map(|key| key.to_string()).find(|key| !known.contains(key)) {
            Some(key) => Err(UsageError::new_err(format!(
                "{name} has no option {key}, only {}",
                known.join(", ")
            ))),
            None => Ok(Self { command, given }),
        }
    }

    pub fn has(&self, name: &str) -> PyResult<bool> {
        Ok(self.given(name)?.is_some())
    }

    pub fn flag(&self, name: &str) -> PyResult<bool> {
        match self.given(name)? {
            Some(value) if !value.is_instance_of::<PyBool>() => {
                Err(UsageError::new_err(format!("{name} is True or False, not {value}")))
            }
            value => Ok(value.is_some()),
        }
    }

    pub fn path(&self, name: &str) -> PyResult<Option<PathBuf>> {
        match self.given(name)? {
            Some(value) => value.extract(),
            None => Ok(self.text(name)?.map(Into::into)),
        }
    }

    pub fn text(&self, name: &str) -> PyResult<Option<String>> {
        match <[_; 1]>::try_from(self.texts(name)?) {
            Ok([text]) => Ok(Some(text)),
            Err(texts) if texts.is_empty() => Ok(None),
            Err(_) => Err(UsageError::new_err(format!("give one {name}, not several"))),
        }
    }

    /// A list gives several. With none, they come from the environment or the default.
    pub fn texts(&self, name: &str) -> PyResult<Vec<String>> {
        let option = self.option(name);
        let values = match self.given(name)? {
            Some(list) if list.is_instance_of::<PyList>() => list.extract()?,
            Some(value) if value.is_instance_of::<PyBool>() => {
                return Err(UsageError::new_err(format!("{name} needs a value, not True")));
            }
            value => Vec::from_iter(value),
        };
        let mut texts: Vec<String> =
            values.iter().map(|it| it.str()?.extract()).collect::<PyResult<_>>()?;
        if texts.is_empty() {
            let default = || Some(option.get_default_values().first()?.into());
            let inherited = option.get_env().and_then(std::env::var_os).or_else(default);
            texts.extend(inherited.map(|text| text.to_string_lossy().into()));
        }
        let Some(delimiter) = option.get_value_delimiter() else { return Ok(texts) };
        Ok(texts.iter().flat_map(|text| text.split(delimiter)).map(Into::into).collect())
    }

    pub fn value<T, E: Display>(
        &self,
        name: &str,
        parse: fn(&str) -> Result<T, E>,
    ) -> PyResult<Option<T>> {
        self.text(name)?.map(|text| self.parsed(name, &text, parse)).transpose()
    }

    /// One that has a default, or that must be given.
    pub fn required<T, E: Display>(
        &self,
        name: &str,
        parse: fn(&str) -> Result<T, E>,
    ) -> PyResult<T> {
        self.parsed(name, &self.text(name)?.unwrap_or_default(), parse)
    }

    /// The variant that it names.
    pub fn choice<T: FromStr + VariantNames>(&self, name: &str) -> PyResult<Option<T>> {
        let variant = |text: String| {
            let listing = format!(" [possible values: {}]", T::VARIANTS.join(", "));
            text.parse().map_err(|_| self.invalid(name, &text, &listing))
        };
        self.text(name)?.map(variant).transpose()
    }

    /// The same for one that must be given.
    pub fn required_choice<T: FromStr + VariantNames>(&self, name: &str) -> PyResult<T> {
        self.choice(name)?.ok_or_else(|| UsageError::new_err(format!("give a {name}")))
    }

    /// Reads `text` as the value of an option, or of the operand with this id.
    pub fn parsed<T, E: Display>(
        &self,
        name: &str,
        text: &str,
        parse: fn(&str) -> Result<T, E>,
    ) -> PyResult<T> {
        parse(text).map_err(|cause| self.invalid(name, text, &format!(": {cause}")))
    }

    fn invalid(&self, name: &str, text: &str, cause: &str) -> PyErr {
        UsageError::new_err(format!("invalid value '{text}' for '{}'{cause}", self.option(name)))
    }

    fn given(&self, name: &str) -> PyResult<Option<Bound<'py, PyAny>>> {
        let is_absent = |value: &Bound<'_, PyAny>| {
            value.is_none() || value.is(&*PyBool::new(value.py(), false))
        };
        Ok(self.given.get_item(name)?.filter(|value| !is_absent(value)))
    }

    fn option(&self, name: &str) -> &'static Arg {
        let is_named = |it: &&Arg| keyword(it).unwrap_or_else(|| it.get_id().to_string()) == name;
        self.command.get_arguments().find(is_named).expect("the command has this option")
    }
}
