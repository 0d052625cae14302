//! A figure in doubles, and facts about it that share no code with circum's predicates.

use std::collections::HashMap;

use circum_diagram::{Construction, Diagram, Error};

pub fn diagram(text: &str, places: &str, seed: u64) -> Result<Diagram, Error> {
    let placements = places.split_whitespace().map(|it| it.parse().unwrap()).collect();
    Construction::read(text, None)?.placed(placements).diagram(seed)
}

pub struct Figure {
    points: HashMap<String, [f64; 2]>,
    pub claims: Vec<bool>,
}

impl Figure {
    #[track_caller]
    pub fn of(text: &str, places: &str, seed: u64) -> Self {
        let report =
            diagram(text, places, seed).unwrap_or_else(|error| panic!("{text}\n{error}")).report;
        let points =
            report.points.into_iter().map(|(name, at)| (name, at.map(|it| it.value().to_f64())));
        Self { points: points.collect(), claims: report.claims.iter().map(|it| it.holds).collect() }
    }

    #[track_caller]
    pub fn assert_at(&self, name: &str, wanted: [f64; 2]) {
        let at = self.points[name];
        assert!((at[0] - wanted[0]).hypot(at[1] - wanted[1]) < 2e-12, "{name} is at {at:?}");
    }

    /// A number, the length `ab`, the signed degrees `abc`, or the degrees `abcd` from one line to another.
    /// `|abc|` has no sign.
    pub fn measure(&self, word: &str) -> f64 {
        if let Some(inside) = word.strip_prefix('|') {
            return self.measure(inside.trim_end_matches('|')).abs();
        } else if let Ok(number) = word.parse() {
            return number;
        }
        let bearing = |a: [f64; 2], b: [f64; 2]| (b[1] - a[1]).atan2(b[0] - a[0]).to_degrees();
        match Vec::from_iter(word.chars().map(|name| self.points[&name.to_string()]))[..] {
            [a, b] => (a[0] - b[0]).hypot(a[1] - b[1]),
            [a, b, c] => (bearing(b, c) - bearing(b, a) + 180.0).rem_euclid(360.0) - 180.0,
            [a, b, c, d] => (bearing(c, d) - bearing(a, b) + 1e-7).rem_euclid(180.0) - 1e-7,
            _ => unreachable!("{word}"),
        }
    }

    /// Such as `ab=cd+ef |abc|<90`.
    #[track_caller]
    pub fn assert(&self, facts: &str) {
        let sum = |side: &str| side.split('+').map(|word| self.measure(word)).sum::<f64>();
        for fact in facts.split_whitespace() {
            let sides = Vec::from_iter(fact.split(['=', '<']).map(sum));
            let holds = |pair: &[f64]| {
                if fact.contains('<') {
                    pair[0] + 1e-6 < pair[1]
                } else {
                    (pair[0] - pair[1]).abs() < 1e-8
                }
            };
            assert!(
                sides.len() > 1 && sides.windows(2).all(holds),
                "{fact} is {sides:?} in {:?}",
                self.points
            );
        }
    }
}
