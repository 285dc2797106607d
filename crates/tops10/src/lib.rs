//! A small TOPS-10 monitor, enough to run Harvard's ECL.
