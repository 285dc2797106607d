//! A MACRO-10 cross assembler for absolute PDP-10 programs.
