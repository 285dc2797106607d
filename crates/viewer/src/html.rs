//! Joins the files of `page/` and an archive into one page.

macro_rules! texts {
    ($($name:literal),* $(,)?) => { &[$(include_str!(concat!("../page/", $name))),*] };
}

const STYLES: &[&str] =
    texts!["base.css", "lanes.css", "details.css", "timeline.css", "narrow.css"];

/// Each comes after those that it imports. Joined they share one scope, so no two may use one name.
const MODULES: &[&str] = texts![
    "archive.js",
    "format.js",
    "dom.js",
    "heap.js",
    "trace.js",
    "memory.js",
    "run.js",
    "player.js",
    "palette.js",
    "page-grid.js",
    "overlay.js",
    "lane-view.js",
    "timeline-view.js",
    "source-view.js",
    "word-view.js",
    "tables-view.js",
    "legend.js",
    "controls.js",
    "link.js",
    "main.js",
];

/// The whole page. `archive` is base64.
pub fn page(archive: &str) -> String {
    let lines = MODULES.iter().flat_map(|module| module.lines());
    let script: Vec<&str> = lines.filter(|line| !line.starts_with("import ")).collect();
    include_str!("../page/page.html")
        .replacen("/* STYLE */", &STYLES.concat(), 1)
        .replacen("/* SCRIPT */", &script.join("\n"), 1)
        .replacen("/* ARCHIVE */", archive, 1)
}
