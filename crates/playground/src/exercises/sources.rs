//! The exercises' sources. They are made from the built-in ones, so none goes stale.

use halfword::assembly::built_in_sources;
use halfword::collectors::STARTER;

pub const SLIDE: &str = "asm/ecl/slide.mac";

/// The column at which the built-in sources begin an instruction.
const INDENT: usize = 8;

fn built_in(file: &str) -> &'static str {
    built_in_sources().find(|(name, _)| name == file).expect("it is built in").1
}

/// The built-in `file`, with a comment in place of each instruction of `gaps`. Those must be in the
/// file's order. A label stays, and so does a line for the picture.
pub fn with_gaps(file: &str, gaps: &[(&str, &str)]) -> String {
    let (mut text, mut gaps) = (String::new(), gaps.iter().peekable());
    for line in built_in(file).lines() {
        let code = line.split(';').next().unwrap_or_default();
        let (label, instruction) = code.split_at(code.find(':').map_or(0, |colon| colon + 1));
        let is_this = |gap: &&(&str, &str)| instruction.split_whitespace().eq(gap.0.split(' '));
        match gaps.next_if(is_this) {
            Some((_, wanted)) => text += &format!("{label:INDENT$};TO DO: {wanted}\n"),
            None => text.extend([line, "\n"]),
        }
    }
    assert_eq!(gaps.next(), None, "{file} no longer has this instruction");
    text
}

/// The second slip does no harm unless the heap's very last word holds a pointer.
pub fn starter_with_bugs() -> String {
    STARTER
        .replace("HRLM  PTR,(ADR)", "HRRM  PTR,(ADR)")
        .replace("ADDI  ADR,PAGESZ-1", "ADDI  ADR,PAGESZ-2")
}

/// `slide.mac` with the draft's side of its conditionals, and no comment that gives the mistake away.
pub fn draft_slide() -> String {
    let (mut text, mut lines) = (String::new(), built_in(SLIDE).lines());
    while let Some(line) = lines.next() {
        let mut up_to = |end: &str| Vec::from_iter(lines.by_ref().take_while(|&line| line != end));
        let kept = match line {
            "IFN DRAFT,<" => up_to(">").iter().flat_map(|line| line.split(';').next()).collect(),
            "IFE DRAFT,<" => up_to(">")[..0].to_vec(),
            _ if line.starts_with(";The draft") => up_to("")[..0].to_vec(),
            _ if line.starts_with("IFNDEF DRAFT") => Vec::new(),
            _ => vec![line],
        };
        text.extend(kept.iter().flat_map(|line| [line.trim_end(), "\n"]));
    }
    text
}
