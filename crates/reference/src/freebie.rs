//! The FREEBIE model.
