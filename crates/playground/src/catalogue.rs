//! Where heaps and collectors come from: the examples, the generators and the user's files.

use std::collections::BTreeMap;
use std::path::Path;

use halfword::assembly::built_in_sources;
use halfword::heap::{self, Profile};
use halfword::heaps::{BUILT_IN_PAGES, BUILT_IN_SEED, is_heap};
use halfword::programs::has_end_statement;
use halfword::{collectors, example, text, viewer};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::exercises;

/// The page opens on the first.
const HEAPS: [(&str, &str); 8] = [
    ("nodes.heap", "three live nodes, with garbage before them"),
    ("tutorial.heap", "three strings on a list, with garbage between"),
    ("list.heap", "the list (1 2 3), and a dead cycle"),
    ("tree.heap", "a search tree, in a mode of its own"),
    ("components.heap", "pointers into the middle of objects"),
    ("system.heap", "fixed pages, and code that holds addresses"),
    ("upward.heap", "pointers that all go up, for every collector"),
    ("marked.heap", "live words alone, with no modes"),
];

const SOURCES: [(&str, &str); 2] = [
    ("starter.mac", "a small collector, for you to change"),
    ("draft-slide.mac", "Conrad's, with the mistake of his draft"),
];

/// The options of `halfword gen`.
#[derive(Deserialize, Serialize)]
pub struct Recipe {
    profile: String,
    pages: u32,
    seed: u64,
    size: u32,
    live: u32,
    pointers: u32,
}

impl Recipe {
    fn built_in() -> Recipe {
        let usual = heap::Recipe::new(Profile::Mixed, BUILT_IN_PAGES, BUILT_IN_SEED);
        Recipe {
            profile: usual.profile.name().to_owned(),
            pages: usual.pages,
            seed: usual.seed,
            size: usual.object_words,
            live: usual.live_percent,
            pointers: usual.pointer_percent,
        }
    }

    pub fn generate(&self) -> Result<String, String> {
        let profile = Profile::ALL.iter().find(|profile| profile.name() == self.profile);
        let profile = profile.ok_or("There is no such generator.")?;
        let mut recipe = heap::Recipe::new(*profile, self.pages, self.seed);
        recipe.object_words = self.size;
        recipe.live_percent = self.live;
        recipe.pointer_percent = self.pointers;
        Ok(heap::generate(&recipe))
    }
}

/// All that the page needs before it can show anything.
pub fn catalogue() -> Value {
    let library = BTreeMap::from_iter(built_in_sources());
    let mut built_in = collectors::names().map(|name| {
        let main = format!("asm/{name}/{name}.mac");
        let title = library.get(&main).and_then(|text| text.lines().next()?.split_once(" - "));
        let about = title.map_or("", |(_, about)| about);
        json!({ "name": name, "about": about, "main": main, "sources": {} })
    });
    let examples = SOURCES.map(|(name, about)| {
        json!({ "name": name, "about": about, "main": name, "sources": { name: example(name) } })
    });
    let heaps =
        HEAPS.map(|(name, about)| json!({ "name": name, "about": about, "text": example(name) }));
    json!({
        "heaps": heaps,
        "collectors": Value::from_iter(built_in.next().into_iter().chain(examples).chain(built_in)),
        "profiles": Value::from_iter(Profile::ALL.iter().map(|profile| profile.name())),
        "recipe": Recipe::built_in(),
        "exercises": exercises::ALL,
        "library": library,
        "mostCollectors": viewer::MAX_COLLECTORS,
        "viewer": viewer::frame(),
    })
}

/// Decodes a file. As for the command, its extension says what it is, or else its content does.
pub fn read(name: &str, bytes: &[u8]) -> Result<Value, String> {
    let text = text::decode(bytes).map_err(|error| format!("Cannot read {name}: {error}."))?;
    let text = text.trim_end_matches(text::END_OF_FILE);
    let is_odd = |it: &char| it.is_control() && !it.is_whitespace() && *it != '\x1B';
    if text.chars().filter(is_odd).count() > 4 + text.len() / 50 {
        return Err(format!("{name} is not text."));
    }
    let extension = Path::new(name).extension().unwrap_or_default().to_ascii_lowercase();
    let has_end = has_end_statement(text);
    let is_heap = extension == "heap" || (extension != "mac" && is_heap(text));
    if !is_heap && extension != "mac" && !has_end {
        return Err(format!("{name} is neither a heap nor a MACRO-10 source."));
    }
    Ok(json!({ "name": name, "text": text, "isHeap": is_heap, "hasEnd": has_end }))
}
