//! A token in half the room of a `&str`. A full heap has a million, and filling fresh memory with
//! them would otherwise take longer than reading them.

/// The longest text in which a span can lie.
pub const MAX_TEXT_BYTES: usize = u32::MAX as usize;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Span {
    start: u32,
    end: u32,
}

impl Span {
    /// Where `token` lies in `text`, of which it is a slice.
    #[inline]
    pub fn of(token: &str, text: &str) -> Span {
        let start = token.as_ptr().addr() - text.as_ptr().addr();
        Span { start: start as u32, end: (start + token.len()) as u32 }
    }

    #[inline]
    pub fn read(self, text: &str) -> &str {
        &text[self.start as usize..self.end as usize]
    }

    /// The token, unless it is empty, as the default is.
    #[inline]
    pub fn read_any(self, text: &str) -> Option<&str> {
        (self.start != self.end).then(|| self.read(text))
    }

    /// A number that no other token of the text has.
    #[inline]
    pub fn id(self) -> u32 {
        self.start
    }
}
