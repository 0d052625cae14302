//! Saying back what was read.

use circum_engine::counted;
use circum_real::Surd;
use circum_real::reader::List;

/// A longer list is said back by its ends.
const MAX_SIDES_SHOWN: usize = 12;

/// An answer, with a sentence that says how the question was read.
#[allow(missing_docs)]
pub struct ReadBack<T> {
    pub answer: T,
    pub read: String,
}

/// One sentence that says which sides were read.
pub fn sides_read(List { lengths, unit, skipped }: &List) -> String {
    let written = |lengths: &[Surd]| Vec::from_iter(lengths.iter().map(Surd::as_typed)).join(", ");
    let shown = match lengths.len() {
        ..=MAX_SIDES_SHOWN => written(lengths),
        len => format!(
            "{}, ..., {}",
            written(&lengths[..MAX_SIDES_SHOWN / 2]),
            written(&lengths[len - 2..])
        ),
    };
    let unit = unit.as_ref().map(|unit| format!(" (in {unit})")).unwrap_or_default();
    let skipped = if skipped.is_empty() {
        String::new()
    } else {
        format!("; skipped {}", skipped.join(" and "))
    };
    format!("Read {}{unit}: {shown}{skipped}", counted(lengths.len() as u64, "side"))
}

/// A long text by its ends.
pub fn abridged(text: String) -> String {
    const MAX_BYTES: usize = 400;
    if text.len() <= MAX_BYTES {
        return text;
    }
    let ends = [MAX_BYTES / 8, text.len() - MAX_BYTES / 8].map(|end| text.floor_char_boundary(end));
    format!("{} ... {}", &text[..ends[0]], &text[ends[1]..])
}
