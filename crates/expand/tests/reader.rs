//! Texts made of the language's own words, in any order. `scripts/fuzz` goes much further.

use circum_engine::Catalog;
use circum_expand::{Expansion, FAMILY};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const WORDS: &str = "x y f I a[1] 0 2 0.5 ½ ² + + - * / / ^ ( ( ) ) [ ] { } , , , ; = := -> /. .. . ~ % ! < ' \" // \\\\ \n \
    resultant( discriminant( det( charpoly( inverse( subst( remainder( numerator( coefficient( derivative( sum( matrix( \
    factor( squarefree( gcd( primitive( x=1 [x,y] Table[ D[ if( lambda ring matrix poly import [[x,1],[y,2]] (x+y) (x^2-1) k=0..2 .T";

fn config() -> ProptestConfig {
    let usual = ProptestConfig::default();
    let rng_seed =
        if usual.rng_seed == RngSeed::Random { RngSeed::Fixed(1) } else { usual.rng_seed };
    ProptestConfig { cases: 40 * usual.cases, rng_seed, failure_persistence: None, ..usual }
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn a_text_is_refused_with_a_place_or_makes_a_job_that_reads_back(
        words in prop::collection::vec(prop::sample::select(Vec::from_iter(WORDS.split(' '))), 0..9),
    ) {
        let open = words.iter().filter(|word| word.ends_with('(')).count();
        match Expansion::label(&(words.join(" ") + &")".repeat(open)), false) {
            Ok(label) => prop_assert_eq!(Catalog(&[FAMILY]).job(&serde_json::to_value(&label)?)?.label, label),
            Err(refusal) => prop_assert!(refusal.to_string().contains("character")),
        }
    }
}
