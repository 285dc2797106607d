//! Halfword's garbage collectors in plain Rust.
