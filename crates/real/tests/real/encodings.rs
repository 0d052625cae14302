use circum_real::reader::{decode, lengths};
use proptest::prelude::*;

proptest! {
    #[test]
    fn every_unicode_encoding_reads_back(rest in "[ -~é𝑥\n]{1,20}", has_mark: bool) {
        let text = format!("{}3{rest}", if has_mark { "\u{feff}" } else { "" });
        let mut encodings = vec![
            text.clone().into_bytes(),
            text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        ];
        if has_mark {
            encodings.push(text.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect());
            encodings.push(text.chars().flat_map(|c| u32::from(c).to_be_bytes()).collect());
        }
        for bytes in encodings {
            prop_assert_eq!(decode(&bytes), Ok(text.clone()));
        }
    }
}

#[test]
fn a_code_page_is_harmless_in_a_heading_and_refused_elsewhere() {
    let read = |bytes| lengths(&decode(bytes).unwrap());
    assert_eq!(read(b"L\xe4nge\n3\n4\n5").unwrap().lengths.len(), 3);
    assert!(read(b"1\xa0200\n4\n5").unwrap_err().to_string().contains("save it as UTF-8"));
    assert!(decode(b"PK\x03\x04\0\0").unwrap_err().to_string().contains("not text"));
}
