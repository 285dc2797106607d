//! Keeps the transcripts in the docs true. `INSTA_UPDATE=always` rewrites them, as it does
//! snapshots; then reread the prose around them.

use std::collections::VecDeque;
use std::{env, fs};

use crate::support::*;

const BLOCK: &str = "```console";
const SHELL: &str = "$ halfword ";
const PROMPT: &str = "(halfword) ";

/// The answer to each command of the session that begins `lines`. It may span several blocks.
fn answers(arguments: &str, lines: &[&str]) -> VecDeque<String> {
    let session = lines.iter().take_while(|line| !line.starts_with(SHELL));
    let commands = session.filter_map(|line| line.strip_prefix(PROMPT));
    let script: String = commands.map(|command| format!("echo {PROMPT}>\n{command}\n")).collect();
    let (code, out, errors) = halfword(repository(), arguments, script);
    assert_eq!(code, 0, "halfword {arguments}: {errors}");
    out.split(&format!("{PROMPT}>\n")).skip(1).map(str::to_owned).collect()
}

/// `document`, with the answers in its `console` blocks as the debugger gives them now.
fn replayed(document: &str) -> String {
    let lines: Vec<&str> = document.lines().collect();
    let (mut text, mut pending, mut is_in_block) = (String::new(), VecDeque::new(), false);
    for (index, &line) in lines.iter().enumerate() {
        if line.starts_with("```") || !is_in_block {
            is_in_block = line == BLOCK;
            text += &format!("{line}\n");
        } else if let Some(arguments) = line.strip_prefix(SHELL) {
            pending = answers(arguments, &lines[index + 1..]);
            text += &format!("{line}\n");
        } else if line.starts_with(PROMPT) {
            text += &format!("{line}\n{}", pending.pop_front().unwrap());
        }
    }
    text
}

#[test]
fn the_docs_show_what_the_debugger_says() {
    for path in ["docs/tutorial.md", "docs/debugger.md"] {
        let document = read(path);
        assert!(document.contains(BLOCK), "{path} has no transcript");
        let fresh = replayed(&document);
        if env::var("INSTA_UPDATE").is_ok_and(|how| how == "always") {
            fs::write(repository().join(path), &fresh).unwrap();
            continue;
        }
        for (number, (shown, true_line)) in (1..).zip(document.lines().zip(fresh.lines())) {
            assert_eq!(shown, true_line, "{path}:{number}");
        }
        assert_eq!(document.lines().count(), fresh.lines().count(), "{path}");
    }
}
