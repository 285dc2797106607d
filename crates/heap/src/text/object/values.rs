//! Turns an object's values into its words. Pointers wait as links until all is placed.

use halfword_pdp10::Word;

use super::literals;
use super::paths::select;
use super::statements::count;
use crate::draft::mode_table::ModeTable;
use crate::encoding::code_bitmap;
use crate::error::quoted;
use crate::limits::MAX_WORDS;
use crate::text::problem::{Parsed, Problem};
use crate::text::tokens;
use crate::{HeapError, ModeId, Shape};

/// A repeated value is read each time, so its length multiplies the work.
const MAX_REPEATED_BYTES: usize = 200;

/// The part of a word that a pointer fills.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Slot {
    Left,
    Right,
    /// The whole word, with the target's mode on the left.
    Ref,
}

/// A pointer that is yet to be resolved.
pub struct Link<'a> {
    /// The index of its object, and its word within that.
    pub holder: u32,
    pub offset: u32,
    pub slot: Slot,
    pub target: &'a str,
}

/// The words and the pointers of all the objects, end to end.
#[derive(Default)]
pub struct Contents<'a> {
    pub words: Vec<Word>,
    pub links: Vec<Link<'a>>,
    /// The words of the object that is being filled. It is kept to save allocating it for each.
    fields: Vec<Option<Word>>,
}

/// Fills one object, field by field. Fields that get no value are zero.
pub struct Filler<'a, 't> {
    modes: &'t ModeTable,
    mode: ModeId,
    holder: u32,
    /// The end of the fields, if the mode or a length in brackets has fixed it.
    end: Option<u32>,
    words: &'t mut Vec<Option<Word>>,
    links: &'t mut Vec<Link<'a>>,
    next: u32,
    /// The word before `next` is a pair that has only its left half.
    half_filled: bool,
}

impl<'a, 't> Filler<'a, 't> {
    /// Appends the words and links of `MODE[LENGTH] VALUES`, and gives the size. `at` is the first
    /// of those tokens, and `holder` is the index that the object will have.
    pub fn fill(
        Contents { words, links, fields }: &'t mut Contents<'a>,
        holder: u32,
        modes: &'t ModeTable,
        (mode, length): (ModeId, Option<u32>),
        at: &'a str,
        mut values: &[&'a str],
    ) -> Parsed<'a, u32> {
        let (header, shape) = (modes.header_words(mode), modes.shape(mode));
        let elements = match (shape, length) {
            (Shape::Sequence(_) | Shape::Code, _) => length,
            (_, None) => Some(1),
            (_, Some(_)) => {
                let message =
                    format!("{} is not a sequence, so it has no length", modes.name(mode));
                return Err(Problem::new(at, message));
            }
        };
        let end =
            elements.map(|n| n.saturating_mul(modes.field_words(mode)).saturating_add(header));
        if end.is_some_and(|end| end > MAX_WORDS) {
            return Err(too_long(at));
        }
        let mut atom_name = Vec::new();
        if *shape == Shape::Atom {
            let unnamed = || Problem::of(at, HeapError::UnnamedAtom);
            let (name, others) = values.split_first().ok_or_else(unnamed)?;
            (atom_name, values) = (literals::asciz(name)?, others);
        }
        let (first_word, first_link) = (words.len(), links.len());
        fields.clear();
        let mut filler = Filler {
            modes,
            mode,
            holder,
            end,
            words: fields,
            links,
            next: header,
            half_filled: false,
        };
        values.iter().try_for_each(|token| filler.read(token))?;

        let filled = (filler.words.len() as u32).saturating_sub(header);
        let whole_elements = || header + filled.next_multiple_of(modes.field_words(mode).max(1));
        filler.words.resize(end.unwrap_or_else(whole_elements) as usize, None);
        words.extend(filler.words.iter().map(|word| word.unwrap_or_default()));
        words.extend(atom_name);
        if *shape == Shape::Code {
            let pointers = filler.links[first_link..].iter().map(|link| link.offset - 1);
            words.extend(code_bitmap(filler.words.len() as u32 - 1, pointers));
        }
        if header == 1 {
            words[first_word] = Word::from_halves((words.len() - first_word) as u32, 0);
        }
        Ok((words.len() - first_word) as u32)
    }

    /// Reads `PATH=VALUE*TIMES`, of which only the value is needed.
    fn read(&mut self, token: &'a str) -> Parsed<'a, ()> {
        if !token.bytes().any(|byte| matches!(byte, b'=' | b'*' | b',')) {
            return self.value(token, None);
        }
        let mut value = token;
        if let Some((path, after)) = token.split_once('=').filter(|(path, _)| !path.contains('"')) {
            if path.is_empty() || after.is_empty() {
                return Err(Problem::new(token, "expected `FIELD=VALUE`, with no blanks"));
            }
            let size = self.end.unwrap_or(MAX_WORDS);
            self.next = select(self.modes, self.mode, size, path)?.offset;
            self.half_filled = false;
            value = after;
        }
        let (value, times) = match value.rsplit_once('*').filter(|(_, times)| !times.contains('"'))
        {
            Some((value, times)) => (value, count(times, 1)?),
            None => (value, 1),
        };
        if value.len() > MAX_REPEATED_BYTES && times > 1 && !value.starts_with('"') {
            let limit = format!("a repeated value has at most {MAX_REPEATED_BYTES} characters");
            return Err(Problem::new(value, limit));
        }
        (0..times).try_for_each(|_| self.value(value, tokens::halves(value)))
    }

    /// `halves` are what stands either side of the token's `,,`.
    fn value(&mut self, token: &'a str, halves: Option<(&'a str, &'a str)>) -> Parsed<'a, ()> {
        if std::mem::take(&mut self.half_filled) {
            self.link(self.next - 1, Slot::Right, token);
            return Ok(());
        }
        if token.starts_with('"') {
            return self.string(token);
        }
        let (offset, field) = self.claim_word(token)?;
        let is_numeric =
            |half: &str| half.starts_with(|first: char| "+-0123456789".contains(first));
        let word = match (field, halves) {
            (ModeId::INT, _) => literals::integer(token)?,
            (ModeId::REAL, _) => literals::real(token)?,
            (ModeId::CEXPR, Some((_, right))) if is_numeric(right) => tokens::word(token)?,
            (ModeId::CEXPR, None) if is_numeric(token) => literals::integer(token)?,
            (ModeId::PTR | ModeId::CEXPR, Some((left, target))) => {
                self.link(offset, Slot::Right, target);
                Word::from_halves(tokens::half(left)?, 0)
            }
            (ModeId::PTR | ModeId::CEXPR, None) => self.link(offset, Slot::Right, token),
            (ModeId::DTPR, Some((left, right))) => {
                self.link(offset, Slot::Left, left);
                self.link(offset, Slot::Right, right)
            }
            (ModeId::DTPR, None) => {
                self.half_filled = true;
                self.link(offset, Slot::Left, token)
            }
            _ => self.link(offset, Slot::Ref, token),
        };
        self.words[offset as usize] = Some(word);
        Ok(())
    }

    /// Notes a pointer, and gives the zero that stands for it until then.
    fn link(&mut self, offset: u32, slot: Slot, target: &'a str) -> Word {
        // NIL is zero already, but the bitmap of a CEXPR must still show it.
        if self.mode == ModeId::CEXPR || !target.eq_ignore_ascii_case("nil") {
            self.links.push(Link { holder: self.holder, offset, slot, target });
        }
        Word::ZERO
    }

    fn string(&mut self, token: &'a str) -> Parsed<'a, ()> {
        for word in literals::asciz(token)? {
            let (offset, field) = self.claim_word(token)?;
            if field != ModeId::INT && field != ModeId::CEXPR {
                let message = format!("a string cannot fill a {}", self.modes.name(field));
                return Err(Problem::new(token, message)
                    .help("make it an object, as in `name: STRING \"text\"`, and point to that"));
            }
            self.words[offset as usize] = Some(word);
        }
        Ok(())
    }

    /// The next word, for `token` to fill, and its mode.
    fn claim_word(&mut self, token: &'a str) -> Parsed<'a, (u32, ModeId)> {
        let offset = self.next;
        if self.end == Some(offset) {
            let mode = self.modes.name(self.mode);
            let message = format!("this {mode} has no field left for {}", quoted(token));
            return Err(Problem::new(token, message));
        } else if offset >= MAX_WORDS {
            return Err(too_long(token));
        }
        self.next += 1;
        while self.words.len() < self.next as usize {
            self.words.push(None);
        }
        if self.words[offset as usize].is_some() {
            return Err(Problem::new(token, "this field has a value already"));
        }
        Ok((
            offset,
            self.modes.mode_of_slot(self.mode, offset - self.modes.header_words(self.mode)),
        ))
    }
}

fn too_long(at: &str) -> Problem<'_> {
    Problem::new(at, format!("this object is longer than a whole heap, {MAX_WORDS} words"))
}
