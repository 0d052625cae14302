//! The second readings that a list can have. Each check refuses one kind.

use rug::Rational;

use super::frame::Frame;
use super::rows::{Entry, Gap, Row};
use crate::reader::text::quoted;
use crate::reader::{Error, number, unreadable};

/// A reading with fewer sides is no polygon, and so no rival.
const FEWEST_SIDES: usize = 3;

/// A label or a column of one of these names holds something else than a side.
const NOT_SIDES: [&str; 16] = [
    "id",
    "index",
    "idx",
    "no",
    "nr",
    "#",
    "n",
    "number",
    "count",
    "total",
    "sum",
    "mean",
    "area",
    "perimeter",
    "radius",
    "diameter",
];

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

fn leading_digits(text: &str) -> usize {
    text.bytes().take_while(u8::is_ascii_digit).count()
}

fn is_not_a_side(name: &str) -> bool {
    NOT_SIDES.contains(&name.trim_end_matches(['=', ':', '.', ' ']).to_lowercase().as_str())
}

/// A comma between digits could be a decimal comma, or stand between thousands.
pub fn commas(frame: &Frame<'_>) -> Result<(), Error> {
    // A heading such as `id,length` shows that commas part the columns.
    let has_columns = frame.headings.last().is_some_and(|line| {
        line.contains(',') && !line.contains([';', '\t']) && !line.contains(", ")
    });
    let pieces = frame.body.split(|c: char| c.is_whitespace() || ";\"|=:".contains(c));
    let words = Vec::from_iter(pieces.filter(|word| word.contains(|c: char| c.is_ascii_digit())));
    let is_whole_list = words.len() == 1 || has_columns && !frame.body.contains('"');
    // A table whose line breaks have become spaces.
    let are_rows = words.len() >= FEWEST_SIDES
        && !frame.body.contains('\n')
        && words.iter().all(|word| word.trim_matches(',').contains(','));
    match words.iter().find(|word| are_rows || has_doubtful_comma(word, is_whole_list)) {
        None => Ok(()),
        Some(word) => unreadable(format!(
            "the comma in {} is ambiguous: it could part two sides or belong to one. Write decimals \
             with a point and no thousands separator, and put a space between sides",
            quoted(word)
        )),
    }
}

/// In a word that is the whole list the commas must part sides, unless zeros follow one.
fn has_doubtful_comma(word: &str, is_whole_list: bool) -> bool {
    let groups = Vec::from_iter(word.trim_matches(',').split(','));
    let [first, middle @ .., last] = &groups[..] else { return false };
    let first =
        first.rsplit(['(', '√', '/']).next().unwrap_or_default().trim_start_matches(['-', '+']);
    let has_zeros =
        groups[1..].iter().any(|group| group.starts_with('0') && leading_digits(group) > 1);
    // 3,5 and 1.200,5.
    let mut thousands = first.split(['.', '\'']);
    let is_decimal = middle.is_empty()
        && leading_digits(last) > 0
        && !last.contains('.')
        && thousands.next().is_some_and(is_digits)
        && thousands.all(|group| group.len() == 3);
    // 1,200,300 and India's 12,00,300.
    let is_grouped = is_digits(first)
        && middle.iter().all(|group| is_digits(group) && (2..=3).contains(&group.len()))
        && leading_digits(last) == 3;
    has_zeros || !is_whole_list && (is_decimal || is_grouped)
}

/// Two neighbours could be one number, set apart: `3 1/2`, `1 200` or `2 sqrt(3)`.
pub fn split_numbers(frame: &Frame<'_>, rows: &[Row]) -> Result<(), Error> {
    let entries = Vec::from_iter(rows.iter().flat_map(|row| &row.entries));
    let are_padded = entries.iter().all(|entry| entry.text.len() == 3);
    let runs = Vec::from_iter(entries.chunk_by(|a, b| b.gap <= Gap::Space && could_be_one(a, b)));
    let is_doubtful = |(place, run): &(usize, &&[&Entry])| {
        let [first, second, ..] = run else { return false };
        let after = runs.get(place + 1).map_or(Gap::Line, |next| next[0].gap);
        let stands_apart = match first.gap.min(after) {
            Gap::Tie | Gap::Space => false,
            // Columns of numbers that are aligned on the right look like this too.
            Gap::SeveralSpaces => !frame.is_bracketed && first.text.len() < 3,
            Gap::Cell | Gap::Line => true,
        };
        let is_never_alone = second.text.starts_with(number::is_vulgar)
            || second.text.starts_with('0') && leading_digits(&second.text) == 3 && !are_padded;
        is_never_alone
            || runs.len() >= FEWEST_SIDES
                && (stands_apart || run.iter().any(|it| it.gap == Gap::Tie))
    };
    match runs.iter().enumerate().find(is_doubtful) {
        None => Ok(()),
        Some((_, run)) => unreadable(format!(
            "{} is ambiguous: it could be one side or several. Write a side without spaces, as in \
             1200, 7/2 or 2*sqrt(3), and put the same separator between all the sides",
            quoted(&Vec::from_iter(run.iter().take(9).map(|entry| entry.text.as_str())).join(" "))
        )),
    }
}

fn could_be_one(first: &Entry, second: &Entry) -> bool {
    let unsigned = first.text.trim_start_matches(['-', '+']);
    let is_fraction = second.text.contains(|c| c == '/' || number::is_vulgar(c))
        && second.value.rational().is_some_and(|value| *value < 1);
    let is_root =
        second.text.starts_with(['s', 'S', '√', '\\']) && first.value.rational().is_some();
    let is_thousands =
        is_digits(unsigned) && unsigned.len() <= 3 && leading_digits(&second.text) == 3;
    // 3.141 592, in the style of the SI.
    let is_decimals = second.gap == Gap::Tie
        && is_digits(&second.text)
        && unsigned.split_once('.').is_some_and(|(_, decimals)| decimals.len() == 3);
    first.unit.is_none()
        && second.label.is_none()
        && (is_digits(unsigned) && is_fraction || is_root || is_thousands || is_decimals)
}

/// Whether there are two columns under their names, of which the first counts the rows.
pub fn has_named_numbering(frame: &Frame<'_>, rows: &[Row]) -> bool {
    let names = frame.column_names();
    let is_counter =
        |name: &str| name.is_empty() || name.eq_ignore_ascii_case("side") || is_not_a_side(name);
    matches!(names[..], [first, _] if is_counter(first))
        && rows.iter().all(|row| row.entries.len() == 2 && row.entries[0].label.is_none())
        && is_numbering(&column(rows, 0))
}

fn column(rows: &[Row], place: usize) -> Vec<&Entry> {
    rows.iter().filter_map(|row| row.entries.get(place)).collect()
}

/// The common difference of three or more entries, if they have one.
fn step(entries: &[&Entry]) -> Option<Rational> {
    let values: Vec<_> =
        entries.iter().map(|entry| entry.value.rational()).collect::<Option<_>>()?;
    let mut steps = values.windows(2).map(|pair| Rational::from(pair[1] - pair[0]));
    steps.next().filter(|first| values.len() >= FEWEST_SIDES && steps.all(|step| step == *first))
}

fn is_numbering(entries: &[&Entry]) -> bool {
    let starts_low = |first: &Rational| *first == 0 || *first == 1;
    step(entries).is_some_and(|step| step == 1)
        && entries[0].value.rational().is_some_and(starts_low)
}

/// One row under the names of its columns must fill them all, with sides.
fn single_row(names: &[&str], row: &Row) -> Result<(), Error> {
    let len = row.entries.len();
    if row.ends_with_separator && len > 1 && names.get(len).is_some_and(|name| !name.is_empty()) {
        return unreadable(format!("side {} is missing under {}", len + 1, quoted(names[len])));
    }
    match names.iter().find(|name| names.len() == len && is_not_a_side(name)) {
        Some(name) => {
            unreadable(format!("the column {} may not be a side; remove it", quoted(name)))
        }
        None => Ok(()),
    }
}

/// Several rows of several numbers could be a list that wraps, or a table with other things in it.
pub fn tables(frame: &Frame<'_>, rows: &[Row]) -> Result<(), Error> {
    let names = frame.column_names();
    let [first, .., last] = rows else {
        return rows.iter().try_for_each(|row| single_row(&names, row));
    };
    let (width, all) =
        (first.entries.len(), Vec::from_iter(rows.iter().flat_map(|row| &row.entries)));
    let is_wrapped = frame.is_bracketed
        || !last.ends_with_separator
            && rows[..rows.len() - 1].iter().all(|row| row.ends_with_separator)
        || all.iter().all(|entry| entry.label.is_some())
        || names.len() != width && step(&all).is_some();
    if all.len() == rows.len() || is_wrapped {
        return Ok(());
    }
    let is_rectangle = rows.iter().all(|row| row.entries.len() == width);
    let counts = |place: usize| step(&column(rows, place)).is_some_and(|step| step == 1);
    let has_cells =
        !first.ends_with_separator && first.entries.iter().any(|entry| entry.gap == Gap::Cell);
    let is_count =
        |entry: &Entry| entry.value.rational().is_some_and(|count| *count == all.len() - 1);
    let cause = if is_numbering(&column(rows, 0)) || is_rectangle && (0..width).any(counts) {
        "one column could be the numbers of the rows".into()
    } else if is_rectangle && is_numbering(&Vec::from_iter(&first.entries)) {
        "the first row could be the numbers of the columns".into()
    } else if rows.len() == 2 && width == 1 && all.len() > FEWEST_SIDES && is_count(all[0]) {
        "the first line could be the number of sides".into()
    } else if is_rectangle
        && (has_cells
            || names.len() == width
            || first.entries[0].label.is_some()
            || width == 2 && rows.len() >= FEWEST_SIDES)
    {
        format!("it is a table of {} rows and {width} columns", rows.len())
    } else {
        return Ok(());
    };
    unreadable(format!(
        "the list is ambiguous: {cause}. Give the sides alone, in one row or one column"
    ))
}

/// Labels must name every side, or else the list as a whole. `n = 3` above the sides is neither.
pub fn labels(rows: &[Row]) -> Result<(), Error> {
    let labels = || rows.iter().flat_map(|row| &row.entries).map(|entry| entry.label.as_deref());
    let names_the_list = labels().skip(1).all(|label| label.is_none())
        && rows.first().is_none_or(|row| row.entries.len() > 1);
    let is_sound = names_the_list || labels().all(|label| label.is_some());
    match labels().flatten().find(|label| !is_sound || is_not_a_side(label)) {
        None => Ok(()),
        Some(label) => unreadable(format!(
            "{} is ambiguous: the number after it may not be a side. Remove the label, or its number too",
            quoted(label)
        )),
    }
}
