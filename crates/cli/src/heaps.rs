//! Reading heap files.
