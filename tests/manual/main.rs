//! Keeps the README and `docs/` true: their transcripts, tables, plots and links.
//! `docs/contributing/manual.md` says how to write a page that this can check.

mod links;
mod page;
mod renew;
mod shell;
mod tables;
mod transcript;

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use rayon::prelude::*;
use similar::TextDiff;

use crate::page::Page;
use crate::renew::{File, renew};

const REWRITE: &str = "INSTA_UPDATE=always cargo test --workspace --test manual";

/// What a part of a page may need beyond the repository.
const NEEDS: [&str; 2] = ["ecl", "shared"];

fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// The files in `folder` and below it, by their paths from `folder`.
fn files_in(folder: &Path) -> Vec<PathBuf> {
    let entries = walkdir::WalkDir::new(folder).follow_links(true).sort_by_file_name();
    let paths = entries.into_iter().map(|entry| entry.unwrap().into_path());
    let files = paths.filter(|path| path.is_file());
    files.map(|path| path.strip_prefix(folder).unwrap().to_owned()).collect()
}

/// The files of `docs/` that have this extension, by their paths from the repository.
fn docs(extension: &str) -> impl Iterator<Item = PathBuf> {
    let paths = files_in(&repository().join("docs")).into_iter();
    let chosen = paths.filter(move |path| path.extension().is_some_and(|it| it == extension));
    chosen.map(|path| Path::new("docs").join(path))
}

fn pages() -> Vec<Page> {
    docs("md").chain(["README.md".into(), "CONTRIBUTING.md".into()]).map(Page::read).collect()
}

/// The folder that a part marked `needs=NEED` reads, if it is at hand.
fn folder_for(need: &str) -> Option<PathBuf> {
    let folder = match need {
        "ecl" => env::var_os("ECL_DIR")?.into(),
        "shared" => repository().join("../shared"),
        _ => return None,
    };
    folder.is_dir().then_some(folder)
}

/// The pages and their plots as they should be. Parts that need more than `at_hand` stay as they are.
fn renewed(pages: &[Page], at_hand: &[&str]) -> Vec<File> {
    let results: Vec<_> = pages.par_iter().map(|page| renew(page, at_hand)).collect();
    let errors = results.iter().filter_map(|result| result.as_ref().err());
    let errors: String = errors.map(|error| format!("{error:#}\n")).collect();
    assert!(errors.is_empty(), "\n{errors}");
    results.into_iter().flatten().flatten().collect()
}

fn assert_current(files: &[File]) {
    let difference = |file: &File| {
        let (name, stored) = (file.path.display().to_string(), file.stored());
        let diff = TextDiff::from_lines(&stored, &file.text);
        diff.unified_diff().context_radius(1).header(&name, "now").to_string()
    };
    let differences: String = files.iter().map(difference).collect();
    assert!(differences.is_empty(), "\n{differences}\nThe manual is stale. Run `{REWRITE}`");
}

/// Writes the files that have changed, and says whether any had.
fn rewrite(files: &[File]) -> bool {
    let stale: Vec<_> = files.iter().filter(|file| file.stored() != file.text).collect();
    for file in &stale {
        fs::write(repository().join(&file.path), &file.text).unwrap();
    }
    !stale.is_empty()
}

/// What the sources in `asm/` assemble to.
fn roms() -> Vec<File> {
    let assemble = |rom: PathBuf| {
        let name = rom.file_stem().unwrap().display();
        let command = format!("halfword asm asm/{name}/{name}.mac -o -");
        let text = shell::output_of(repository(), &command).unwrap();
        File { path: Path::new("roms").join(&rom), text }
    };
    files_in(&repository().join("roms")).into_iter().map(assemble).collect()
}

fn rewrite_everything() {
    if rewrite(&roms()) {
        // The command holds the ROMs, so it must be built again before it can show their figures.
        let mut cargo = Command::new(env!("CARGO"));
        cargo.args(["test", "--workspace", "--test", "manual"]).current_dir(repository());
        assert!(cargo.status().unwrap().success());
    } else {
        let (at_hand, missing): (Vec<_>, Vec<_>) =
            NEEDS.into_iter().partition(|need| folder_for(need).is_some());
        rewrite(&renewed(&pages(), &at_hand));
        for need in missing {
            // Unlike `eprintln!`, this shows even though the test passes.
            let notice = format!("NOT REWRITTEN: the parts marked `needs={need}`\n");
            io::stderr().write_all(notice.as_bytes()).unwrap();
        }
    }
}

#[test]
fn the_figures_are_current() {
    if env::var("INSTA_UPDATE").is_ok_and(|how| how == "always") {
        return rewrite_everything();
    }
    let files = renewed(&pages(), &[]);
    assert_current(&files);
    for plot in docs("svg") {
        let is_drawn = files.iter().any(|file| file.path == plot);
        assert!(is_drawn, "no transcript draws {}", plot.display());
    }
}

fn assert_current_with(need: &str) {
    assert!(folder_for(need).is_some(), "the folder for `needs={need}` is missing");
    let mut pages = pages();
    pages.retain(|page| page.parts().iter().any(|part| part.option("needs") == Some(need)));
    assert_current(&renewed(&pages, &[need]));
}

#[test]
#[ignore = "needs the real ECL in ECL_DIR"]
fn outside_the_figures_from_the_real_ecl_are_current() {
    assert_current_with("ecl");
}

#[test]
#[ignore = "needs the real ECL heaps in ../shared/heaps"]
fn shared_the_figures_from_the_real_heaps_are_current() {
    assert_current_with("shared");
}
