//! The picture of objects, and the page in a lecture.

use crate::browser::Page;
use crate::{sandbox, succeed};

const TREE: &str = "object-heap 1
    mode NODE headed key:INT left:PTR
    root a
    a: NODE 5 b
    x: NODE 99 b
    b: NODE -3 nil";

/// The words of the saved picture, in the order in which they are drawn.
pub fn lettering(page: &mut Page) -> String {
    let svg = String::from_utf8(page.save("s").1).unwrap();
    let texts = svg.split("</text>").filter_map(|before| Some(before.rsplit_once('>')?.1));
    Vec::from_iter(texts).join(" ")
}

#[test]
#[ignore = "needs `chromium` on PATH"]
fn chromium_draws_a_small_heap_as_objects() {
    let sandbox = sandbox();
    sandbox.write("tree.heap", TREE);
    succeed(&sandbox, "replay tree.heap -o page.html");
    let mut page = Page::open(&sandbox.path("page.html"));
    page.press(&["e"]);
    let expect = |page: &mut Page, boxes: &str| {
        let drawn = lettering(page);
        assert!(drawn.contains(boxes), "{drawn}");
    };
    // The shade of a box's body, above its field's name.
    let shade = |page: &mut Page, address: u32| {
        page.get(&format!(
            "((view, {{ x, y }}) => [...view.canvas.getContext('2d').getImageData(x - 24, y, 1, 1).data])(
                lanes[0].objects, lanes[0].objects.centreOf({address}))"
        ))
    };
    let shades = |page: &mut Page| [0o1001, 0o1004, 0o1400].map(|address| shade(page, address));

    expect(
        &mut page,
        "root 1000 a NODE header 3 key 5 left 1006 x NODE header 3 key 99₁₀ left 1006",
    );
    let [unmarked, doomed, empty] = shades(&mut page);
    assert!(unmarked == doomed && doomed != empty);
    page.press(&["PageDown"]);
    let [live, garbage, _] = shades(&mut page);
    assert!(live != unmarked && ![&unmarked, &live, &empty].contains(&&garbage));

    page.press(&["PageDown"]);
    assert_eq!(page.text("#free-lists"), "NODE  1003 (size 3) → 1011 (size 503₁₀) → end");
    page.press(&["PageDown", "PageDown", "PageDown"]);
    expect(&mut page, "key 5 left 1003 hole factor -3 next 1011 …x 2 words");
    page.click_word(0, 0o1002);
    assert!(page.text("#word").contains("NODE a.left"));
    page.click("#show-directory");
    assert!(page.text("#directory .current").starts_with("entry 20  for 1000-1037  factor 0 "));
    page.press(&["End", "g"]);
    page.type_line("B.key");
    assert!(page.text("#word dd").starts_with("001004  NODE b.key"));
    expect(
        &mut page,
        "left 1003 b NODE header 3 key -3 left nil hole size 506₁₀ next none 505 empty",
    );
    assert!(!lettering(&mut page).contains("note"));

    let (name, png) = page.save("p");
    assert!(name.starts_with("tree-") && name.ends_with(".png") && png.starts_with(b"\x89PNG"));
    page.press(&["o", "t"]);
    assert_eq!(page.get("getComputedStyle(document.body).backgroundColor"), "rgb(255, 255, 255)");
    assert!(page.colour(0o1400).iter().all(|&channel| channel > 200));
    assert!(String::from_utf8(page.save("s").1).unwrap().contains("<image"));

    page.resize(360, 740);
    let cut_off = "[...document.querySelectorAll('html, header *, .lane h2 *, .story, #legend,
        #next, #transport, #word dd')].filter((it) => it.scrollWidth > it.clientWidth + 1
        && it.clientWidth).map((it) => it.innerText)";
    assert_eq!(page.get(&cut_off.replace('\n', " ")), serde_json::json!([]));
}

#[test]
#[ignore = "needs `chromium` on PATH"]
fn chromium_draws_a_short_string_whole_and_the_opening_of_a_long_one() {
    let (sandbox, mut page) = (sandbox(), Page::blank());
    for (mode, drawn) in [("STRING", ["hello", "lecte", "ld\""]), ("STRING[9]", ["hello…"; 3])] {
        let heap = format!("object-heap 1\nroot s\ns: {mode} \"hello, collected world\"\n");
        sandbox.write("string.heap", &heap);
        for collector in ["jonkers", "cheney"] {
            succeed(&sandbox, &format!("replay string.heap --collector {collector} -o page.html"));
            page.visit(&sandbox.path("page.html"));
            let lettering = lettering(&mut page);
            assert!(drawn.iter().all(|text| lettering.contains(text)), "{collector}: {lettering}");
        }
    }
}

#[test]
#[ignore = "needs `chromium` on PATH"]
fn chromium_labels_the_timeline_legibly_in_both_themes() {
    let sandbox = sandbox();
    succeed(&sandbox, "replay list.heap --collector ecl --collector haddon-waite -o page.html");
    let mut page = Page::open(&sandbox.path("page.html"));
    // WCAG 2 defines the ratio, and asks 4.5 of small text.
    let least_contrast = r"Math.min(...[...document.querySelectorAll('.turn')].map((turn) => {
        const linear = (it) => (it <= 0.04045 ? it / 12.92 : ((it + 0.055) / 1.055) ** 2.4);
        const { color, backgroundColor } = getComputedStyle(turn);
        const [text, ground] = [color, backgroundColor].map((colour) => {
            const [red, green, blue] = colour.match(/\d+/g).map((it) => linear(it / 255));
            return 0.2126 * red + 0.7152 * green + 0.0722 * blue + 0.05;
        });
        return Math.max(text / ground, ground / text);
    }))";
    for theme in ["dark", "light"] {
        let contrast = page.get(least_contrast).as_f64().unwrap();
        assert!(contrast >= 4.5, "{theme}: {contrast}");
        page.press(&["t"]);
    }
}
