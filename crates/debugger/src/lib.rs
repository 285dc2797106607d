//! A time-travelling PDP-10 debugger that knows about heaps.
