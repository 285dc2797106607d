//! ECL heaps: spaces, marks, text forms, generators and the graph checker.
