//! The KA10 processor and its memory.
