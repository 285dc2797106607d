//! A `console` block: commands, each followed by what it prints.

use anyhow::{Result, ensure};

use crate::shell::Shell;

const SHELL: &str = "$ ";
const DEBUGGER: &str = "(halfword) ";
const OMITTED: &str = "...";

pub fn is_command(line: &str) -> bool {
    line.starts_with(SHELL) || line.starts_with(DEBUGGER)
}

/// The block, with what its commands print now. If it `fails`, its last command must.
pub fn rerun(block: &str, shell: &mut Shell, fails: bool) -> Result<String> {
    let lines: Vec<&str> = block.lines().collect();
    ensure!(lines.first().is_some_and(|it| is_command(it)), "a transcript begins with a command");
    let mut exchanges = lines.chunk_by(|_, next| !is_command(next)).peekable();
    let mut text = String::new();
    while let Some([command, shown @ ..]) = exchanges.next() {
        let output = match command.strip_prefix(SHELL) {
            Some(line) => shell.run(line, fails && exchanges.peek().is_none())?,
            None => shell.ask_debugger(&command[DEBUGGER.len()..])?,
        };
        text += &format!("{command}\n{}", abridged(&output, &shown.join("\n")));
    }
    Ok(text)
}

/// `output`, without the paragraphs that are `...` in `shown`. A last one stands for all the rest.
fn abridged(output: &str, shown: &str) -> String {
    let omitted: Vec<bool> = shown.split("\n\n").map(|it| it.trim() == OMITTED).collect();
    let mut paragraphs: Vec<&str> = output.trim_end_matches('\n').split("\n\n").collect();
    if omitted.ends_with(&[true]) {
        paragraphs.truncate(omitted.len());
    }
    for (paragraph, _) in paragraphs.iter_mut().zip(omitted).filter(|&(_, omit)| omit) {
        *paragraph = OMITTED;
    }
    paragraphs.join("\n\n").lines().map(|line| format!("{}\n", line.trim_end())).collect()
}

#[test]
fn dots_stand_for_paragraphs() {
    let output = "a\n\nb\nc\n\nd\n\ne\n";
    assert_eq!(abridged(output, "old"), output);
    assert_eq!(abridged(output, "...\n\nold\n\n..."), "...\n\nb\nc\n\n...\n");
    assert_eq!(abridged(output, "old\n\n...\n\nold"), "a\n\n...\n\nd\n\ne\n");
}
