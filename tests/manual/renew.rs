//! What each kind of block means, and so what a page should say now.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};

use crate::page::{Page, Part};
use crate::shell::Shell;
use crate::{NEEDS, files_in, repository, tables, transcript};

/// What a file of the repository should hold.
pub struct File {
    pub path: PathBuf,
    pub text: String,
}

impl File {
    pub fn stored(&self) -> String {
        fs::read_to_string(repository().join(&self.path)).unwrap_or_default()
    }
}

/// The page as it should be, and then the plots that its commands draw.
pub fn renew(page: &Page, at_hand: &[&str]) -> Result<Vec<File>> {
    let mut shell = Shell::new(at_hand);
    let (mut text, mut copied) = (String::new(), 0);
    for part in page.parts() {
        let fresh = renew_part(&part, &page.text[part.body.clone()], &mut shell, at_hand);
        text += &page.text[copied..part.body.start];
        text += &fresh.with_context(|| page.place(part.body.start))?;
        copied = part.body.end;
    }
    text += &page.text[copied..];

    let mut files = vec![File { path: page.path.clone(), text }];
    if let Some(images) = shell.images() {
        for plot in files_in(&images) {
            let text = fs::read_to_string(images.join(&plot))?;
            files.push(File { path: Path::new("docs/images").join(plot), text });
        }
    }
    Ok(files)
}

fn renew_part(part: &Part, body: &str, shell: &mut Shell, at_hand: &[&str]) -> Result<String> {
    let need = part.option("needs");
    ensure!(need.is_none_or(|need| NEEDS.contains(&need)), "`needs` is one of {NEEDS:?}");
    if part.has("unchecked") || need.is_some_and(|need| !at_hand.contains(&need)) {
        return Ok(body.to_owned());
    }
    match (part.kind(), part.option("file"), part.option("from")) {
        ("console", ..) => return transcript::rerun(body, shell, part.has("fails")),
        ("table", ..) => return tables::refill(body, part.option("figures"), shell),
        ("asm", _, Some(source)) => return quote(body, source),
        ("asm" | "text", Some(name), _) => save(name, body, shell)?,
        ("diff", Some(name), _) => patch(name, body, shell)?,
        ("asm" | "js" | "json" | "rust" | "sh" | "toml", ..) => {
            ensure!(!body.lines().any(transcript::is_command), "a transcript is a `console` block");
        }
        _ => bail!("nothing checks this block: see docs/contributing/manual.md"),
    }
    Ok(body.to_owned())
}

/// As many lines of `source` as `body` has, from the label that it begins with.
fn quote(body: &str, source: &str) -> Result<String> {
    let text = fs::read_to_string(repository().join(source)).context(source.to_owned())?;
    let label = body.split_whitespace().next().context("the quotation is empty")?;
    let start = text.find(&format!("\n{label}"));
    let start = start.with_context(|| format!("no line of {source} begins with {label}"))?;
    Ok(text[start + 1..].split_inclusive('\n').take(body.lines().count()).collect())
}

/// Saves a heap or a source for later commands. It must be valid, even if none reads it.
fn save(name: &str, body: &str, shell: &mut Shell) -> Result<()> {
    fs::write(shell.folder().join(name), body)?;
    let check = if name.ends_with(".heap") { "show" } else { "asm -o -" };
    shell.run(&format!("halfword {check} {name}"), false).map(drop)
}

/// Replaces the `-` lines in a saved file with the `+` lines.
fn patch(name: &str, diff: &str, shell: &mut Shell) -> Result<()> {
    let without = |sign: char| -> String {
        let lines = diff.split_inclusive('\n').filter(|line| !line.starts_with(sign));
        lines.map(|line| &line[1..]).collect()
    };
    let (old, new, path) = (without('+'), without('-'), shell.folder().join(name));
    let text = fs::read_to_string(&path).context(name.to_owned())?;
    ensure!(text.matches(&old).count() == 1, "{name} should have these lines once:\n{old}");
    Ok(fs::write(path, text.replace(&old, &new))?)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn renewed(text: &str) -> Result<String, String> {
        let files = renew(&Page { path: "page.md".into(), text: text.to_owned() }, &[]);
        files.map(|mut files| files.remove(0).text).map_err(|error| format!("{error:#}"))
    }

    #[test]
    fn a_stale_transcript_is_put_right() {
        let page =
            |output| format!("```console\n$ halfword disasm --word 0,,5\n{output}```\nEnd\n");
        let fresh = renewed(&page("stale\n")).unwrap();
        assert!(!fresh.contains("stale") && fresh.ends_with("5\n```\nEnd\n"), "{fresh}");
        assert_eq!(renewed(&page("")).unwrap(), fresh);
    }

    #[test]
    fn what_cannot_be_checked_is_refused() {
        for (text, why) in [
            ("\n```\noutput\n```\n", "page.md:3: nothing checks"),
            ("```text\noutput\n```\n", "nothing checks"),
            ("    output\n", "nothing checks"),
            ("```sh\n$ halfword boot\n```\n", "is a `console` block"),
            ("```console\noutput\n```\n", "begins with a command"),
            ("```console\n$ ls\n```\n", "only `halfword`"),
            ("```console\n$ halfword boot none.heap\n```\n", "cannot read none.heap"),
            ("```console fails\n$ halfword boot\n```\n", "should fail"),
            ("```console\n$ halfword debug\n(halfword) until NOWHERE\n```\n", "NOWHERE"),
            ("```console needs=luck\n$ halfword boot\n```\n", "`needs` is"),
            ("```text file=a.heap\nno heap\n```\n", "a.heap"),
            ("```asm from=asm/ecl/ecl.mac\nNOWHERE: HALT\n```\n", "no line of"),
            ("| a | b |\n|---|---|\n| 1,024 | **2.5** |\n", "made by hand"),
        ] {
            let error = renewed(text).unwrap_err();
            assert!(error.contains(why), "{text}: {error}");
        }
    }
}
