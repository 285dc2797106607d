//! A page of the manual, and where its code blocks and tables are.

use std::fs;
use std::ops::Range;
use std::path::PathBuf;

use pulldown_cmark::{CodeBlockKind, Event, Options, Parser, Tag};

use crate::repository;

pub struct Page {
    /// From the repository.
    pub path: PathBuf,
    pub text: String,
}

/// A code block or a table.
pub struct Part {
    /// A block's info string; or `table`, and the words of the comment just before it.
    pub label: String,
    /// Its lines in the page, without fences.
    pub body: Range<usize>,
}

impl Part {
    pub fn kind(&self) -> &str {
        self.label.split_whitespace().next().unwrap_or_default()
    }

    pub fn has(&self, flag: &str) -> bool {
        self.label.split_whitespace().any(|word| word.trim_end_matches(':') == flag)
    }

    pub fn option(&self, name: &str) -> Option<&str> {
        self.label.split_whitespace().find_map(|word| word.strip_prefix(name)?.strip_prefix('='))
    }
}

impl Page {
    pub fn read(path: PathBuf) -> Page {
        Page { text: fs::read_to_string(repository().join(&path)).unwrap(), path }
    }

    pub fn events(&self) -> impl Iterator<Item = (Event<'_>, Range<usize>)> {
        Parser::new_ext(&self.text, Options::ENABLE_TABLES).into_offset_iter()
    }

    /// `FILE:LINE`, for a byte of the text.
    pub fn place(&self, offset: usize) -> String {
        format!("{}:{}", self.path.display(), self.text[..offset].matches('\n').count() + 1)
    }

    pub fn parts(&self) -> Vec<Part> {
        let (mut parts, mut comment) = (Vec::new(), "");
        for (event, range) in self.events() {
            let Event::Start(tag) = event else { continue };
            let source = &self.text[range.clone()];
            match &tag {
                Tag::CodeBlock(CodeBlockKind::Fenced(info)) => {
                    let after = |end: Option<usize>| end.map_or(range.end, |n| range.start + n + 1);
                    let body = after(source.find('\n'))..after(source.rfind('\n'));
                    parts.push(Part { label: info.to_string(), body });
                }
                Tag::CodeBlock(_) => parts.push(Part { label: String::new(), body: range }),
                Tag::Table(_) => {
                    parts.push(Part { label: format!("table {comment}"), body: range })
                }
                _ => {}
            }
            comment = if tag == Tag::HtmlBlock { source } else { "" };
        }
        parts
    }
}
