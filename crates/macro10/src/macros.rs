//! Macros: their definitions, their calls, and IRP.

mod call;
mod definition;

pub use call::CallPlace;

use crate::limits;
use crate::name::{Key, Name};
use crate::pass::{Parsed, Pass};
use crate::problem::Problem;
use crate::reader::bracket_step;
use crate::source::{Char, Text};

pub struct Macro {
    dummies: Vec<Dummy>,
    body: Text,
}

struct Dummy {
    key: Key,
    default: Option<Text>,
}

/// How IRP or IRPC takes an argument apart.
type Splitter = fn(&[Char]) -> Vec<&[Char]>;

/// The items between the commas that are outside angle brackets.
pub fn list_items(argument: &[Char]) -> Vec<&[Char]> {
    if argument.is_empty() {
        return Vec::new();
    }
    let mut depth = 0;
    let is_separator = |char: &Char| {
        depth += bracket_step(char.code());
        char.code() == b',' && depth == 0
    };
    argument.split(is_separator).take(limits::MOST_REPETITIONS).collect()
}

pub fn characters(argument: &[Char]) -> Vec<&[Char]> {
    argument.chunks(1).take(limits::MOST_REPETITIONS).collect()
}

impl Pass<'_, '_> {
    /// `IRP dummy,<range>` reads the range once for each part of the dummy's argument.
    pub fn irp(&mut self, directive: &Name, split: Splitter) -> Parsed {
        let Some((dummy, argument, range)) = self.reader.take_irp_operands() else {
            let message = format!("{directive} needs a dummy argument of the macro that it is in");
            let help = format!("write it as in `DEFINE M(A)<{directive} A,<...>>`");
            self.report(Problem::error(directive.span, message).help(help));
            self.reader.skip_while(|code| code != b'<' && code != b'\n');
            return if self.reader.peek() == b'<' { self.bracketed(b'>', drop) } else { Ok(()) };
        };
        let items = split(&argument).into_iter().map(Text::from).collect();
        self.reader.push_irp(dummy, items, range, directive.span);
        Ok(())
    }

    pub fn stopi(&mut self, directive: &Name) -> Parsed {
        if self.reader.stop_irp() {
            return Ok(());
        }
        self.fail(Problem::error(directive.span, "STOPI is outside any IRP or IRPC"))
    }
}
