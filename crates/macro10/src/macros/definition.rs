//! DEFINE.

use std::rc::Rc;

use super::{Dummy, Macro};
use crate::limits;
use crate::name::{Key, is_name_char};
use crate::pass::{Parsed, Pass};
use crate::problem::Problem;
use crate::reader::{bracket_step, ends_line};
use crate::source::{Char, Text};
use crate::symbols::Operator;

impl Pass<'_, '_> {
    /// `DEFINE name(dummy,dummy<default>)<body>`.
    pub fn define_macro(&mut self) -> Parsed {
        let name = self.expect_name()?;
        self.skip_separators();
        let dummies = if self.reader.eat(b'(') { self.dummies()? } else { Vec::new() };
        self.skip_separators();
        self.find_opening_bracket()?;
        let body = without_private_comments(&self.bracketed_text()?);
        let body = with_dummies_marked(&body, &dummies);
        self.define_operator(&name, Operator::Macro(Rc::new(Macro { dummies, body })));
        Ok(())
    }

    fn skip_separators(&mut self) {
        self.reader.skip_space();
        self.reader.eat(b',');
        self.reader.skip_space();
    }

    fn dummies(&mut self) -> Parsed<Vec<Dummy>> {
        let mut dummies = Vec::new();
        while self.reader.skip_space() != b')' {
            let name = self.expect_name()?;
            if dummies.len() == limits::MACRO_ARGUMENTS {
                let message =
                    format!("a macro takes at most {} arguments", limits::MACRO_ARGUMENTS);
                return self.abort(Problem::error(name.span, message));
            }
            let has_default = self.reader.skip_blanks() == b'<';
            let default = if has_default { Some(self.bracketed_text()?.into()) } else { None };
            dummies.push(Dummy { key: name.key.public(), default });
            if self.reader.skip_space() != b')' {
                self.expect(b',')?;
            }
        }
        self.reader.next();
        Ok(dummies)
    }
}

/// Drops each `;;` comment, but for any `>` in it that closes a bracket opened before it.
fn without_private_comments(body: &[Char]) -> Vec<Char> {
    let mut kept = Vec::with_capacity(body.len());
    let mut rest = body;
    while let Some(start) = rest.windows(2).position(|two| two.iter().all(|it| it.code() == b';')) {
        kept.extend(&rest[..start]);
        let length = rest[start..].iter().take_while(|char| !ends_line(char.code())).count();
        let depth: i32 = rest[start..][..length].iter().map(|char| bracket_step(char.code())).sum();
        kept.extend((depth..0).map(|_| Char::new(b'>', rest[start].position())));
        rest = &rest[start + length..];
    }
    kept.extend(rest);
    kept
}

/// Replaces each dummy by its mark, even in strings, and drops one `'` on either side of it.
fn with_dummies_marked(body: &[Char], dummies: &[Dummy]) -> Text {
    let mut marked = Vec::with_capacity(body.len());
    let mut follows_dummy = false;
    let mut follows_quote = false;
    for piece in body.chunk_by(|a, b| is_name_char(a.code()) && is_name_char(b.code())) {
        let key = is_name_char(piece[0].code()).then(|| Key::new(piece.iter().map(|it| it.code())));
        let dummy = key.and_then(|key| dummies.iter().position(|dummy| dummy.key == key));
        let is_quote = piece[0].code() == b'\'';
        if let Some(index) = dummy {
            marked.truncate(marked.len() - usize::from(follows_quote));
            marked.push(Char::for_dummy(index, piece[0].position()));
        } else if !(is_quote && follows_dummy) {
            marked.extend(piece);
        }
        follows_quote = is_quote && !follows_dummy;
        follows_dummy = dummy.is_some();
    }
    marked.into()
}
