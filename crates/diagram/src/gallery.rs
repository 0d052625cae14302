//! The constructions that come with circum.

macro_rules! gallery {
    ($($name:literal),*) => {
        &[$(($name, include_str!(concat!("../gallery/", $name, ".txt")))),*]
    };
}

/// Each name with its text.
pub const GALLERY: &[(&str, &str)] = gallery!(
    "morley",
    "thebault",
    "apollonius",
    "apollonius-outside",
    "butterfly",
    "feuerbach",
    "napoleon",
    "pappus",
    "paterson",
    "steiner",
    "steiner-square",
    "thebault-taylor",
    "three-tangents"
);
