//! The stream of characters that files, macros and repetitions make together.

mod frame;
mod scan;

use std::rc::Rc;

use frame::{Frame, Kind};
pub use scan::{bracket_step, ends_line, ends_statement, is_blank};

use crate::library::Library;
use crate::limits;
use crate::listing::{Listing, Origin};
use crate::problem::Problem;
use crate::source::{Char, Position, Span, Text};

/// What [`Reader::peek`] gives when nothing is left.
pub const END: u8 = 0xFF;

/// One call of a macro.
struct Call {
    site: Span,
    /// Where the outermost call was written.
    root: Position,
    depth: u32,
}

/// A true conditional, whose closing `>` is to be dropped from the stream.
struct Conditional {
    opening: Span,
    inner_brackets: u32,
}

#[derive(Default)]
pub struct Reader {
    frames: Vec<Frame>,
    calls: Vec<Call>,
    open_files: Vec<usize>,
    conditionals: Vec<Conditional>,
    /// How many of the conditionals belong to outer files, and so ignore this one's brackets.
    outer_conditionals: usize,
    characters_read: usize,
    /// The last character that was taken.
    previous: Span,
    overrun: Option<Problem>,
    pub listing: Listing,
    pub library: Library,
}

impl Reader {
    /// The next character, once finished frames are gone and dummy arguments are replaced.
    #[inline]
    pub fn peek(&mut self) -> u8 {
        match self.frames.last().and_then(Frame::peek) {
            Some(char) if char.dummy().is_none() && char.code() != b'>' => char.code(),
            _ => self.settle(),
        }
    }

    fn settle(&mut self) -> u8 {
        loop {
            let closes_conditional = self.conditional().is_some_and(|it| it.inner_brackets == 0);
            let Some(frame) = self.frames.last_mut() else { return END };
            match frame.peek() {
                None => self.finish_frame(),
                Some(char) if char.dummy().is_some() => {
                    let argument = frame.take_argument();
                    self.push(argument, self.previous);
                }
                Some(char) if char.code() == b'>' && closes_conditional => {
                    let previous = self.previous;
                    self.advance();
                    self.previous = previous;
                    self.conditionals.pop();
                }
                Some(char) => return char.code(),
            }
        }
    }

    /// The character after the next, if it comes from the same text.
    pub fn peek_second(&mut self) -> u8 {
        self.peek();
        self.frames.last().and_then(Frame::peek_second).map_or(END, Char::code)
    }

    /// Takes the next character.
    pub fn next(&mut self) -> Option<Char> {
        let code = self.peek();
        if matches!(code, b'<' | b'>')
            && let Some(Conditional { inner_brackets, .. }) = self.conditional()
        {
            *inner_brackets = if code == b'<' { *inner_brackets + 1 } else { *inner_brackets - 1 };
        }
        self.advance()
    }

    fn advance(&mut self) -> Option<Char> {
        let frame = self.frames.last_mut()?;
        let char = frame.peek()?;
        self.listing.echo(char, frame.origin());
        self.previous = frame.span_of(char);
        frame.at += 1;
        Some(char)
    }

    /// The span of the next character, or of the last if there is none.
    pub fn here(&mut self) -> Span {
        self.peek();
        let next = self.frames.last().and_then(|frame| Some(frame.span_of(frame.peek()?)));
        next.unwrap_or(self.previous)
    }

    /// From `start` to the last character that was taken.
    pub fn since(&self, start: Span) -> Span {
        Span { end: self.previous.end, ..start }
    }

    /// What kind of text the next character comes from.
    pub fn origin(&mut self) -> Origin {
        self.peek();
        self.frames.last().map_or(Origin::WithinLine, Frame::origin)
    }

    /// Where the source line that led to `span` was written: for a macro, at the outermost call.
    pub fn root(&self, span: Span) -> Position {
        span.call.map_or(span.start, |call| self.calls[call as usize].root)
    }

    /// The calls that led to `span`, innermost first.
    pub fn trace(&self, span: Span) -> impl Iterator<Item = Span> {
        let caller = |span: &Span| span.call.map(|call| self.calls[call as usize].site);
        std::iter::successors(caller(&span), caller)
    }

    pub fn open_files(&self) -> &[usize] {
        &self.open_files
    }

    pub fn push_file(&mut self, file: usize, text: Text, site: Span) {
        let kind = Kind::File { outer_conditionals: self.outer_conditionals };
        self.outer_conditionals = self.conditionals.len();
        self.open_files.push(file);
        self.push(Frame::new(kind, text, None), site);
    }

    pub fn push_macro(&mut self, body: Text, arguments: Vec<Text>, site: Span) {
        let depth = site.call.map_or(0, |call| self.calls[call as usize].depth) + 1;
        if depth > limits::MACRO_DEPTH {
            let message = format!("macro calls nest more than {} deep", limits::MACRO_DEPTH);
            let help = "a macro that calls itself needs a conditional that ends the calls";
            return self.overrun(Problem::error(site, message).help(help));
        }
        let call = Some(self.calls.len() as u32);
        self.calls.push(Call { site, root: self.root(site), depth });
        self.push(Frame::new(Kind::Macro, body, call).with_arguments(arguments), site);
    }

    /// Reads `body` `count` times, with a line end between.
    pub fn push_repeat(&mut self, mut body: Vec<Char>, count: u64, site: Span) {
        body.push(Char::new(b'\n', site.start));
        let cost = (body.len() + limits::EXPANSION_COST).saturating_mul(count as usize - 1);
        self.characters_read = self.characters_read.saturating_add(cost);
        self.push(Frame::new(Kind::Repeat { left: count - 1 }, body.into(), site.call), site);
    }

    /// Takes `dummy,<range>` as a macro's body has it, before any substitution.
    pub fn take_irp_operands(&mut self) -> Option<(usize, Text, Vec<Char>)> {
        let frame = self.frames.last_mut()?;
        let (dummy, range) = frame.take_irp_operands()?;
        self.characters_read += range.len() + frame.arguments[dummy].len();
        Some((dummy, Rc::clone(&frame.arguments[dummy]), range))
    }

    /// Reads `range` once for each item, with the item in place of `dummy`.
    pub fn push_irp(&mut self, dummy: usize, items: Vec<Text>, mut range: Vec<Char>, site: Span) {
        let Some(body) = self.frames.last() else { return };
        range.push(Char::new(b'\n', site.start));
        let cost = (range.len() + limits::EXPANSION_COST).saturating_mul(items.len());
        self.characters_read = self.characters_read.saturating_add(cost);
        let kind = Kind::Irp { dummy, items: items.into_iter() };
        let mut frame = Frame::new(kind, range.into(), body.call);
        frame.arguments.clone_from(&body.arguments);
        frame.at = frame.text.len();
        self.push(frame, site);
    }

    /// Makes the innermost IRP's current item its last. False if there is no IRP.
    pub fn stop_irp(&mut self) -> bool {
        self.charge(self.frames.len(), self.previous);
        self.frames.iter_mut().rev().any(Frame::stop_irp)
    }

    /// Skips what is left of the innermost file.
    pub fn skip_file(&mut self) {
        while let Some(frame) = self.frames.pop() {
            if let Kind::File { outer_conditionals } = frame.kind {
                self.conditionals.truncate(self.outer_conditionals);
                return self.leave_file(outer_conditionals);
            }
        }
    }

    /// Takes a conditional's `<`, and arranges for the matching `>` to vanish.
    pub fn open_conditional(&mut self) {
        let opening = self.here();
        self.advance();
        self.conditionals.push(Conditional { opening, inner_brackets: 0 });
        if self.conditionals.len() > limits::OPEN_CONDITIONALS {
            let message = format!("conditionals nest more than {} deep", limits::OPEN_CONDITIONALS);
            self.overrun(Problem::error(opening, message));
        }
    }

    /// The `<` of the innermost conditional that is still open.
    pub fn unclosed_conditional(&self) -> Option<Span> {
        self.conditionals.last().map(|conditional| conditional.opening)
    }

    fn conditional(&mut self) -> Option<&mut Conditional> {
        self.conditionals.get_mut(self.outer_conditionals..)?.last_mut()
    }

    /// Ends the stream.
    pub fn stop(&mut self) {
        self.frames.clear();
    }

    /// The limit that ended the stream, if one did.
    pub fn take_overrun(&mut self) -> Option<Problem> {
        self.overrun.take()
    }

    fn overrun(&mut self, problem: Problem) {
        self.overrun.get_or_insert(problem);
        self.stop();
    }

    fn push(&mut self, frame: Frame, site: Span) {
        let overhead = match frame.kind {
            Kind::Argument => 1,
            _ => limits::EXPANSION_COST + frame.arguments.len(),
        };
        let cost = frame.text.len() + overhead;
        if !matches!(frame.kind, Kind::Argument) {
            self.listing.end_expanded_line();
        }
        self.frames.push(frame);
        self.charge(cost, site);
    }

    /// Counts work toward the limit on characters read.
    pub fn charge(&mut self, characters: usize, site: Span) {
        self.characters_read = self.characters_read.saturating_add(characters);
        if self.characters_read > limits::CHARACTERS_READ {
            let limit = limits::CHARACTERS_READ;
            let message = format!("the source expands past the limit of {limit} characters");
            self.overrun(Problem::error(site, message));
        }
    }

    fn finish_frame(&mut self) {
        if self.frames.last_mut().is_some_and(Frame::restart) {
            return;
        }
        if let Some(Frame { kind: Kind::File { outer_conditionals }, .. }) = self.frames.pop() {
            self.leave_file(outer_conditionals);
        }
    }

    fn leave_file(&mut self, outer_conditionals: usize) {
        self.outer_conditionals = outer_conditionals;
        self.open_files.pop();
    }
}
