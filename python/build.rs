//! Has the module linked anew for every wheel.
//!
//! When maturin bundles GMP it patches cargo's own copy of the module, and could not bundle it again.

fn main() {
    println!("cargo::rerun-if-changed=a file that never exists");
}
