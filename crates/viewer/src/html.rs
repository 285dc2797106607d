//! Joins the files of `page/` and an archive into one page.

macro_rules! texts {
    ($($name:literal),* $(,)?) => { &[$(include_str!(concat!("../page/", $name))),*] };
}

const STYLES: &[&str] = texts![
    "theme.css",
    "base.css",
    "lanes.css",
    "details.css",
    "timeline.css",
    "narrow.css",
    "present.css"
];

/// Each comes after those that it imports. Joined they share one scope, so no two may use one name.
const MODULES: &[&str] = texts![
    "archive.js",
    "format.js",
    "dom.js",
    "pens.js",
    "heap.js",
    "trace.js",
    "memory.js",
    "workspace.js",
    "holes.js",
    "story.js",
    "run.js",
    "player.js",
    "palette.js",
    "page-grid.js",
    "overlay.js",
    "axis.js",
    "fields.js",
    "boxes.js",
    "motion.js",
    "fitting.js",
    "box-painter.js",
    "tray-painter.js",
    "arrows.js",
    "scene.js",
    "objects-view.js",
    "survey.js",
    "legend.js",
    "event-view.js",
    "lane-view.js",
    "timeline-view.js",
    "source-view.js",
    "word-view.js",
    "tables-view.js",
    "machine-view.js",
    "names.js",
    "sentence.js",
    "save.js",
    "controls.js",
    "transport.js",
    "link.js",
    "main.js",
];

/// The whole page. `archive` is base64, or empty if an embedder will give the recordings.
pub fn page(archive: &str) -> String {
    let mut is_import = false;
    let lines = MODULES.iter().flat_map(|module| module.lines()).filter(|line| {
        let is_skipped = is_import || line.starts_with("import ");
        is_import = is_skipped && !line.ends_with(';');
        !is_skipped
    });
    let script: Vec<&str> = lines.collect();
    include_str!("../page/page.html")
        .replacen("/* STYLE */", &STYLES.concat(), 1)
        .replacen("/* SCRIPT */", &script.join("\n"), 1)
        .replacen("/* ARCHIVE */", archive, 1)
}
