//! Resolves pointers, and refuses those that a marker could not follow.

use halfword_pdp10::{Addr, Word};

use super::labels::{BATCH, Labelled};
use super::modes::push_run;
use super::statements::{self, counted};
use super::values::{Contents, Link, Slot};
use super::{Draft, Item};
use crate::objects::code_words;
use crate::text::error::{Parsed, Problem, Problems, quoted};
use crate::text::tokens;
use crate::{Field, Heap, Mark, Mode, ModeId, Run, Shape};

/// TOPS-10 keeps a job's own data below this.
pub const FIRST_ROOT: Addr = Addr::new(0o140);
/// The roots fill the rest of page 0 at most.
pub const MAX_ROOTS: usize = 0o1000 - FIRST_ROOT.index();
/// No declared mode can have this name.
const ROOTS_MODE: &str = "(roots)";

/// What a pointer names.
enum Target<'d, 'a> {
    /// NIL, or a word that is not the heap's.
    Outside(Addr),
    Whole(&'d Item),
    /// An object and the path into it.
    Inside(&'d Item, &'a str),
}

impl<'a> Draft<'a> {
    /// Puts the pointers into their words, and drops the links.
    pub(super) fn link(&self, Contents { words, links, .. }: &mut Contents) -> Problems<'a> {
        let mut problems = Problems::default();
        for batch in std::mem::take(links).chunks(BATCH) {
            let found = self.labels.get_all(batch.iter().map(|link| link.target.read(self.text)));
            problems.try_each(batch.iter().zip(found), |(link, found)| {
                let (word, token) =
                    (&mut words[link.word as usize], || link.target.read(self.text));
                let plain = found.filter(|it| it.has_space_mode()).map(Labelled::addr);
                let half = || plain.map_or_else(|| self.half(token(), link), Ok);
                *word = match (link.slot, found) {
                    (Slot::Left, _) => word.with_left(half()?.get()),
                    (Slot::Right, _) => word.with_right(half()?.get()),
                    (Slot::Ref, Some(whole)) => reference_to(whole.mode(), whole.addr()),
                    (Slot::Ref, None) => self.reference(token())?,
                };
                Ok(())
            });
        }
        problems
    }

    /// Stores the objects, whose words lie end to end.
    pub(super) fn deposit_objects(&self, heap: &mut Heap, words: [Vec<Word>; 2]) {
        let mut objects = self.objects();
        for half in words {
            let mut rest = &half[..];
            while !rest.is_empty()
                && let Some(object) = objects.next()
            {
                let own;
                (own, rest) = rest.split_at(object.size as usize);
                let places = object.addr.span(object.size);
                places.zip(own).for_each(|(addr, &word)| heap.set(addr, word, Mark::Free));
            }
        }
    }

    /// Stores the roots as one struct, and gives its mode. Each is a half word if it can be.
    pub(super) fn deposit_roots(
        &mut self,
        heap: &mut Heap,
        problems: &mut Problems<'a>,
    ) -> Option<ModeId> {
        let mut runs = Vec::new();
        problems.try_each(FIRST_ROOT.span(MAX_ROOTS as u32).zip(&self.roots), |(addr, &token)| {
            let (field, word) = match self.target(token)? {
                Target::Outside(outside) => (Field::Pointer, Word::from_halves(0, outside.get())),
                Target::Whole(object) if self.spaces.modes[object.space()].is_some() => {
                    (Field::Pointer, Word::from_halves(0, object.addr.get()))
                }
                _ => (Field::Ref, self.reference(token)?),
            };
            heap.set(addr, word, Mark::Free);
            push_run(&mut runs, Run { count: 1, field });
            Ok(())
        });
        let mut added = None;
        problems.try_each(self.roots.first().filter(|_| !runs.is_empty()), |at| {
            let mode = Mode { name: ROOTS_MODE.to_owned(), shape: Shape::Struct(runs.clone()) };
            added = Some(self.modes.add(mode, at)?);
            Ok(())
        });
        added
    }

    fn target(&self, token: &'a str) -> Parsed<'a, Target<'_, 'a>> {
        if token.eq_ignore_ascii_case("nil") {
            return Ok(Target::Outside(Addr::new(0)));
        }
        if let Some(digits) = token.strip_prefix('@') {
            let addr = tokens::address(digits)?;
            if addr.page() >= self.spaces.relpag() || self.spaces.table.owner(addr.page()).is_some()
            {
                return Err(Problem::new(token, format!("{addr} is where objects may lie")).help(
                    "`@` names a word below RELPAG on no space's page; name an object by its label",
                ));
            }
            return Ok(Target::Outside(addr));
        }
        let path_start = token.bytes().position(|byte| matches!(byte, b'.' | b'['));
        let (label, path) = token.split_at(path_start.unwrap_or(token.len()));
        let Some(found) = self.labels.get(label) else {
            if statements::name(label, "a label").is_err() {
                return Err(Problem::new(
                    token,
                    format!("expected a pointer, found {}", quoted(token)),
                )
                .help("a pointer is `nil` or a label; a number is an object, as in `one: INT 1`"));
            }
            let known = self.items.iter().filter_map(|item| item.label.read_any(self.text));
            return Err(Problem::unknown("label", label, known));
        };
        let object = &self.items[found.index as usize];
        Ok(if path.is_empty() { Target::Whole(object) } else { Target::Inside(object, path) })
    }

    /// A half-word pointer. Its target's mode must come from the QMAP.
    fn half(&self, token: &'a str, link: &Link) -> Parsed<'a, Addr> {
        let is_own_code =
            |object: &Item| object.mode() == ModeId::CEXPR && object.at.id() == link.holder;
        match self.target(token)? {
            Target::Outside(addr) => Ok(addr),
            Target::Whole(object) if is_own_code(object) => Ok(object.addr),
            Target::Inside(object, path) if is_own_code(object) => code_word(object, path),
            Target::Whole(object) if self.spaces.modes[object.space()].is_some() => Ok(object.addr),
            Target::Whole(object) => {
                let space = &self.spaces.table.spaces[object.space()].name;
                let message = format!(
                    "a half-word pointer cannot address {}: its space, {space}, has no mode",
                    quoted(token)
                );
                let through = format!("point through a REF, as in `r: REF {token}`");
                Err(Problem::new(token, message).help(match object.mode() {
                    ModeId::CEXPR => through,
                    mode => format!("{through}, or put it in `space {}`", self.modes.name(mode)),
                }))
            }
            Target::Inside(..) => {
                Err(Problem::new(token, "a half-word pointer cannot address a component")
                    .help("the QMAP gives only whole objects' modes; point through a REF"))
            }
        }
    }

    /// `mode,,address`, or zero.
    fn reference(&self, token: &'a str) -> Parsed<'a, Word> {
        let (mode, addr) = match self.target(token)? {
            Target::Outside(addr) if addr.get() == 0 => return Ok(Word::ZERO),
            Target::Outside(_) => {
                return Err(Problem::new(token, "a REF cannot point outside the heap")
                    .help("only a half-word pointer can"));
            }
            Target::Whole(object) => (object.mode(), object.addr),
            Target::Inside(object, path) => self.component(object, path)?,
        };
        Ok(reference_to(mode, addr))
    }

    fn component(&self, object: &Item, path: &'a str) -> Parsed<'a, (ModeId, Addr)> {
        if object.mode() == ModeId::CEXPR {
            return Err(Problem::new(path, "code has no components")
                .help("only its own words may point inside a CEXPR"));
        }
        let part = self.modes.select(object.mode(), object.size, path)?;
        let (message, help) = if part.count.is_some() {
            ("a row of fields has no mode", "choose one element, as in `[0]`")
        } else if matches!(self.modes.shape(part.mode), Shape::Sequence(_)) {
            (
                "an element with several fields has no mode",
                "choose one field, or make them a struct",
            )
        } else if object.mode() == ModeId::ATOM && part.offset == 0 {
            ("an atom's links are not a component", "its only component is `.value`")
        } else {
            return Ok((part.mode, object.addr + part.offset));
        };
        Err(Problem::new(path, message).help(help))
    }
}

fn reference_to(mode: ModeId, addr: Addr) -> Word {
    Word::from_halves(mode.address().get(), addr.get())
}

/// The address of `[N]` in a CEXPR.
fn code_word<'a>(code: &Item, path: &'a str) -> Parsed<'a, Addr> {
    let length = code_words(code.size);
    match counted(path, 0)? {
        ("", Some(index)) if index < length => Ok(code.addr + 1 + index),
        _ => Err(Problem::new(path, format!("expected one of this code's {length} words"))
            .help("they are `[0]`, `[1]` and so on, in decimal")),
    }
}
