//! SEARCH, and the built-in tables that stand in for DEC's universal files.
//!
//! A table is a source that is assembled apart. Its names serve only where the program has none.

use crate::name::{Name, is_name_char};
use crate::pass::{Parsed, Pass};
use crate::problem::Problem;
use crate::source::Source;

#[derive(Clone, Copy)]
struct Table {
    name: &'static str,
    text: &'static str,
}

const UUOSYM: Table = Table { name: "UUOSYM", text: include_str!("universal/uuosym.mac") };
const MACTEN: Table = Table { name: "MACTEN", text: include_str!("universal/macten.mac") };

pub const INSERT_INSTEAD: &str =
    "put the definitions in a file with no UNIVERSAL or END, and read it with .INSERT";

impl Pass<'_, '_> {
    /// `SEARCH name,name(file)`. Failure is fatal, as all that is missing would be more errors.
    pub fn search(&mut self) -> Parsed {
        loop {
            let name = self.expect_name()?;
            let tables: &[Table] = match name.to_string().as_str() {
                "UUOSYM" | "JOBDAT" => &[UUOSYM],
                "MACTEN" => &[UUOSYM, MACTEN],
                other => {
                    let help = match other {
                        "MONSYM" | "MACSYM" => "it belongs to TOPS-20, and the monitor is TOPS-10",
                        _ => INSERT_INSTEAD,
                    };
                    let message = format!("SEARCH knows UUOSYM, MACTEN and JOBDAT, but not {name}");
                    return self.abort(Problem::error(name.span, message).help(help));
                }
            };
            tables.iter().try_for_each(|&table| self.open_table(table, &name))?;
            if self.reader.skip_blanks() == b'(' {
                self.bracketed(b')', drop)?;
            }
            if !self.accept(b',') {
                return Ok(());
            }
        }
    }

    /// Whether an external name is one of the job data, which DEC's linker always supplied.
    pub fn is_job_data(&mut self, name: &Name) -> bool {
        let spelling = name.to_string();
        (spelling.starts_with(".JB") || spelling.starts_with("JOB"))
            && self.open_table(UUOSYM, name).is_ok()
            && self.carried.searched.values.contains_key(&name.key)
    }

    fn open_table(&mut self, table: Table, cause: &Name) -> Parsed {
        if self.carried.open_tables.contains(&table.name) {
            return Ok(());
        }
        let file = match self.files.map.add(Source::new(format!("<{}>", table.name), table.text)) {
            Ok(file) => file,
            Err(why) => return self.abort(Problem::error(cause.span, why)),
        };
        let mut apart = Pass::first(self.files);
        apart.read_file(file);
        let symbols = apart.carried.symbols;
        self.carried.open_tables.push(table.name);
        self.carried.searched.values.extend(symbols.values);
        self.carried.searched.operators.extend(symbols.operators);
        Ok(())
    }

    /// Advice for an undefined name that a SEARCH would give.
    pub fn missing_search(&self, name: &Name) -> Option<String> {
        let spelling = name.to_string();
        let is_ours = |table: &Table| {
            let mut names = table.text.split(|it: char| !it.is_ascii() || !is_name_char(it as u8));
            spelling.len() > 3 && spelling.contains('.') && names.any(|it| it == spelling)
        };
        let table = match &*spelling {
            ".JBFF" | ".JBREL" | ".JBSA" | ".JBREN" | ".JBAPR" | ".JBVER" => UUOSYM,
            "MOVX" | "TXNE" | "TXNN" | "TXO" | "TXZ" | "PJRST" => MACTEN,
            _ => [UUOSYM, MACTEN].into_iter().find(is_ours)?,
        };
        let is_open = self.carried.open_tables.contains(&table.name);
        (!is_open).then(|| format!("`SEARCH {}` defines it", table.name))
    }
}
