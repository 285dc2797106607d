//! Reading and writing program files.
