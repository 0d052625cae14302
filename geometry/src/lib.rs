//! The cyclic polygons of given sides, and the page that draws them.
//!
//! On a circle of radius R, side i spans the angle 2θᵢ, with sin θᵢ = aᵢ/2R and θᵢ ≤ π/2. It runs
//! around the centre in the *direction* εᵢ, +1 for counter-clockwise. The polygon closes when
//! Σ εᵢθᵢ = kπ, and k is then its winding number about the centre.
//!
//! This crate does no I/O. It is a part of the `circum` program, not a library with a stable interface.

mod angles;
mod closing;
mod convex;
mod formula;
mod polygons;
mod progress;
mod sides;
pub mod svg;

pub use polygons::{Cyclic, Exact, Family, Solutions, Stage};
pub use sides::{Sides, SidesError};

/// The diagram's files: the name, the media type and the text of each. The first is the page.
pub const DIAGRAM: [(&str, &str, &str); 8] = {
    const SCRIPT: &str = "text/javascript; charset=utf-8";
    [
        ("", "text/html; charset=utf-8", include_str!("../page/index.html")),
        ("explore.css", "text/css; charset=utf-8", include_str!("../page/explore.css")),
        ("explore.js", SCRIPT, include_str!("../page/explore.js")),
        ("address.js", SCRIPT, include_str!("../page/address.js")),
        ("draw.js", SCRIPT, include_str!("../page/draw.js")),
        ("follow.js", SCRIPT, include_str!("../page/follow.js")),
        ("gallery.js", SCRIPT, include_str!("../page/gallery.js")),
        ("solve.js", SCRIPT, include_str!("../page/solve.js")),
    ]
};
