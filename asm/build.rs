//! Has the sources embedded again when one changes.

fn main() {
    println!("cargo::rerun-if-changed=.");
}
