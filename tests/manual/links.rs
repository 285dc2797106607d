//! Every relative link leads to a file, and every anchor to a heading.

use std::path::Path;

use pulldown_cmark::{Event, Tag, TagEnd};

use crate::page::Page;
use crate::{pages, repository};

/// The anchors that GitHub gives to a page's headings.
fn anchors(page: &Page) -> Vec<String> {
    let (mut anchors, mut heading) = (Vec::new(), String::new());
    for (event, _) in page.events() {
        match event {
            Event::Start(Tag::Heading { .. }) => heading.clear(),
            Event::Text(text) | Event::Code(text) => heading += &text,
            Event::End(TagEnd::Heading(_)) => {
                let mut plain = heading.to_lowercase().replace(' ', "-");
                plain.retain(|letter| letter.is_alphanumeric() || "-_".contains(letter));
                let numbered = (1..).map(|repeat| format!("{plain}-{repeat}"));
                let mut choices = [plain.clone()].into_iter().chain(numbered);
                anchors.extend(choices.find(|choice| !anchors.contains(choice)));
            }
            _ => {}
        }
    }
    anchors
}

fn is_alive(link: &str, page: &Page) -> bool {
    let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
    let has_anchor = |page: &Page| anchors(page).iter().any(|it| it == anchor);
    if file.is_empty() {
        return has_anchor(page);
    }
    let path = page.path.parent().unwrap_or(Path::new("")).join(file);
    repository().join(&path).exists() && (anchor.is_empty() || has_anchor(&Page::read(path)))
}

fn dead_links(page: &Page) -> Vec<String> {
    let dead = page.events().filter_map(|(event, range)| match event {
        Event::Start(Tag::Link { dest_url: link, .. } | Tag::Image { dest_url: link, .. })
            if !link.contains("://") && !is_alive(&link, page) =>
        {
            Some(format!("{}: {link}", page.place(range.start)))
        }
        _ => None,
    });
    dead.collect()
}

#[test]
fn no_link_is_dead() {
    let dead: Vec<String> = pages().iter().flat_map(dead_links).collect();
    assert!(dead.is_empty(), "these links lead nowhere:\n{}", dead.join("\n"));
}

#[test]
fn a_missing_file_or_heading_is_found() {
    let text = "# It's `new`\n# It's `new`\n[a](#its-new-1) [b](README.md#halfword) [c](docs)\n\
                [d](#old) ![e](none.svg) [f](README.md#none)";
    let dead = dead_links(&Page { path: "page.md".into(), text: text.to_owned() });
    assert_eq!(dead, ["page.md:4: #old", "page.md:4: none.svg", "page.md:4: README.md#none"]);
}
