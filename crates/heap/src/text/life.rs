//! The lines of version 2, which come first in either form: `junk`, `collections` and `seed`.

use super::problem::{Parsed, Problem};
use super::tokens::{decimal, split_line};
use crate::error::quoted;
use crate::life::MAX_COLLECTIONS;
use crate::{Life, Region};

const KEYWORDS: [&str; 3] = ["junk", "collections", "seed"];

fn is_keyword(token: &str) -> bool {
    KEYWORDS.iter().any(|keyword| keyword.eq_ignore_ascii_case(token))
}

/// Reads those lines, and gives the rest of `body`.
pub fn read(mut body: &str) -> Parsed<'_, (Life, &str)> {
    let (mut life, mut seen) = (Life::default(), Vec::<&str>::new());
    while let Some(line) = body.split_inclusive('\n').next() {
        if let Some((keyword, mut rest)) = split_line(line) {
            if !is_keyword(keyword) {
                break;
            }
            if let Some(first) = seen.iter().find(|first| first.eq_ignore_ascii_case(keyword)) {
                let message = format!("{} is given twice", quoted(keyword));
                return Err(Problem::new(keyword, message).earlier(Some(first)));
            }
            seen.push(keyword);
            let mut number =
                |what, range| decimal(rest.expect(what)?, what, range).map(|it| it as u32);
            match &*keyword.to_ascii_lowercase() {
                "seed" => life.seed = number("a seed", 0..=u32::MAX.into())?,
                "collections" => life.collections = number("a count", 1..=MAX_COLLECTIONS.into())?,
                _ => {
                    life.junk = rest.by_ref().map(region).collect::<Parsed<_>>()?;
                    if life.junk.is_empty() {
                        life.junk.extend(Region::ALL);
                    }
                }
            }
            rest.finish()?;
        }
        body = &body[line.len()..];
    }
    Ok((life, body))
}

fn region(token: &str) -> Parsed<'_, Region> {
    let names = Vec::from_iter(Region::ALL.iter().map(|region| region.name()));
    let index = names.iter().position(|name| name.eq_ignore_ascii_case(token));
    index.map(|index| Region::ALL[index]).ok_or_else(|| {
        let message = format!("unknown region {}", quoted(token));
        Problem::new(token, message).help(format!("the regions are {}", names.join(", ")))
    })
}

/// A line of version 2 in a `body` that could not be read, unless a mode may have that name.
pub fn misplaced(body: &str) -> Option<Problem<'_>> {
    let lines = || body.lines().filter_map(split_line);
    let (keyword, _) = lines().find(|(first, _)| is_keyword(first))?;
    let is_name = lines().any(|(_, mut rest)| rest.any(|it| it.eq_ignore_ascii_case(keyword)));
    (!is_name).then(|| {
        Problem::new(keyword, format!("{} is out of place", quoted(keyword)))
            .help("it must come just after a first line that gives the version as 2")
    })
}

impl Life {
    /// The first lines of a file of `form` with this life, in the oldest version that can say it.
    #[doc(hidden)]
    pub fn heading(&self, form: &str) -> String {
        let mut lines = String::new();
        if !self.junk.is_empty() {
            let is_all = self.junk.len() == Region::ALL.len();
            let names = self.junk.iter().filter(|_| !is_all).map(|it| format!(" {}", it.name()));
            lines += &format!("junk{}\n", String::from_iter(names));
        }
        if self.collections > 1 {
            lines += &format!("collections {}\n", self.collections);
        }
        match self.seed {
            _ if lines.is_empty() => format!("{form} 1\n"),
            0 => format!("{form} 2\n{lines}"),
            seed => format!("{form} 2\n{lines}seed {seed}\n"),
        }
    }
}
