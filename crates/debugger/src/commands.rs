//! The command language.

mod arguments;
mod changing;
mod diverge;
mod events;
mod explain;
mod help;
mod history;
mod looking;
mod meanings;
mod moving;
mod profile;
mod questions;
mod report;
mod source;
mod stopping;
mod table;

pub use self::help::complete;
pub use self::source::Cursor;
use self::table::GROUPS;
use crate::Debugger;
use crate::error::{Result, fail};
use crate::text::suggestion;

type Action = fn(&mut Debugger, &str, &mut String) -> Result<()>;

pub struct Command {
    /// Its name and then its arguments. Those in brackets may be left out.
    usage: &'static str,
    aliases: &'static [&'static str],
    summary: &'static str,
    /// The rest of its help.
    details: &'static str,
    action: Action,
}

impl Command {
    pub fn name(&self) -> &'static str {
        self.usage.split(' ').next().unwrap_or_default()
    }

    pub fn run(&self, debugger: &mut Debugger, arguments: &str, out: &mut String) -> Result<()> {
        let wanted = self.usage[self.name().len()..].trim();
        if wanted.is_empty() && !arguments.is_empty() {
            fail!("`{}` takes nothing after it", self.name());
        }
        if arguments.is_empty() && wanted.starts_with(char::is_uppercase) {
            fail!("usage: {}", self.usage);
        }
        (self.action)(debugger, arguments, out)
    }

    /// The line that does the same again, or that lists on.
    pub fn repetition(&self, arguments: &str) -> Option<String> {
        match self.name() {
            "event" | "reverse-event" | "step" | "back" | "next" | "reverse-next" | "until" => {
                Some(format!("{} {arguments}", self.name()))
            }
            "finish" | "reverse-finish" | "phase" | "reverse-phase" | "continue"
            | "reverse-continue" | "list" => Some(self.name().to_owned()),
            _ => None,
        }
    }
}

/// gdb's commands that have another form here.
fn counterpart(name: &str) -> Option<&'static str> {
    Some(match name {
        "run" | "start" | "restart" => "`goto start` and then `continue`",
        "stepi" | "si" => "`step`",
        "nexti" | "ni" => "`next`",
        "rwatch" => "`watch read RANGE`",
        "awatch" => "`watch access RANGE`",
        "tbreak" | "advance" => "`until LOCATION`",
        "disassemble" | "disas" => "`x RANGE instruction`",
        _ if name.starts_with("x/") => "`x ADDR COUNT FORMAT`",
        _ => return None,
    })
}

fn all() -> impl Iterator<Item = &'static Command> {
    GROUPS.iter().flat_map(|(_, commands)| *commands)
}

/// The command that `typed` names, or is the start of.
pub fn find(typed: &str) -> Result<&'static Command> {
    let name = typed.to_lowercase();
    if let Some(command) = all().find(|it| it.name() == name || it.aliases.contains(&&*name)) {
        return Ok(command);
    }
    if let Some(counterpart) = counterpart(&name) {
        fail!("there is no command `{typed}`; use {counterpart}");
    }
    match all().filter(|command| command.name().starts_with(&name)).collect::<Vec<_>>()[..] {
        [command] => Ok(command),
        // `obj` is short for `object`, though `objects` begins so too.
        [plural, command] if plural.name().strip_suffix('s') == Some(command.name()) => Ok(command),
        [] => {
            let names = all().map(Command::name);
            let aliases = all().flat_map(|it| it.aliases).copied().filter(|it| it.len() > 2);
            let advice = Some(suggestion(typed, names.chain(aliases))).filter(|it| !it.is_empty());
            fail!("there is no command `{typed}`{}", advice.unwrap_or("; `help` lists them".into()))
        }
        ref several => {
            let names: Vec<&str> = several.iter().map(|command| command.name()).collect();
            fail!("`{typed}` may be {}", names.join(" or "))
        }
    }
}
