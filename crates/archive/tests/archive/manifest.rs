use circum_archive::{Damage, Manifest, PartRecord};
use circum_engine::Round;
use proptest::prelude::*;

use crate::{CATALOG, harms, whole};

fn triangle() -> Manifest {
    let part = |degree| PartRecord {
        degree,
        file: format!("y{degree}.terms"),
        terms: 2,
        bytes: 9,
        sha256: "00".into(),
    };
    Manifest::new(&whole(3), &[Round(0)], vec![part(0), part(1)])
}

proptest! {
    #[test]
    fn harm_is_noticed_unless_it_only_touches_white_space(harm in harms()) {
        if let Ok(read) = Manifest::decode(&harm.apply(triangle().encode()), CATALOG) {
            prop_assert_eq!(read, triangle());
        }
    }
}

#[test]
fn an_editors_line_ends_and_byte_order_mark_do_no_harm() {
    let text = String::from_utf8(triangle().encode()).unwrap().replace('\n', "\r\n");
    assert_eq!(Manifest::decode(format!("\u{feff}{text}").as_bytes(), CATALOG), Ok(triangle()));
}

#[test]
fn a_later_version_is_named_as_such() {
    let text =
        String::from_utf8(triangle().encode()).unwrap().replace("\"version\": 1", "\"version\": 7");
    assert_eq!(Manifest::decode(text.as_bytes(), CATALOG), Err(Damage::Newer(7)));
}

#[test]
fn a_right_checksum_does_not_excuse_nonsense() {
    let faults: [fn(&mut Manifest); 5] = [
        |manifest| manifest.parts[0].file = "y/../../elsewhere.terms".into(),
        |manifest| manifest.parts[0].terms = u64::MAX,
        |manifest| manifest.parts.reverse(),
        |manifest| manifest.label.degrees.highest = usize::MAX,
        |manifest| manifest.label.degrees.lowest = 1,
    ];
    for fault in faults {
        let mut manifest = triangle();
        fault(&mut manifest);
        assert!(matches!(Manifest::decode(&manifest.encode(), CATALOG), Err(Damage::Invalid(_))));
    }
}
