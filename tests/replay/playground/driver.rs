//! The playground, as a user works it.

use std::path::Path;
use std::time::{Duration, Instant};

use serde_json::{Value, json};

use crate::browser::Page;

pub struct Playground {
    pub page: Page,
    pub address: String,
    visits: u32,
}

impl Playground {
    /// Opens the page that was built in `repository`, in a browser that has never seen it.
    pub fn open(repository: &Path) -> Playground {
        let file = repository.join("target/playground.html").canonicalize();
        let file = file.expect("`node crates/playground/build.js` must have built the page");
        let address = format!("file://{}", file.display());
        let mut playground = Playground { page: Page::blank(), address, visits: 0 };
        playground.load("");
        playground
    }

    /// Loads the page anew. Without a new query, the browser would only change the fragment.
    pub fn load(&mut self, fragment: &str) {
        self.visits += 1;
        let address = format!("{}?{}{fragment}", self.address, self.visits);
        self.page.call("Page.navigate", json!({ "url": address }));
        self.wait_for("'playground' in window");
        self.get("null");
    }

    /// Loads it in a sandboxed `<iframe>` that fills another page, which is written to `host`.
    pub fn load_in_sandbox(&mut self, host: &Path, frame: &str) {
        let style = "iframe { position: fixed; inset: 0; width: 100%; height: 100%; border: 0 }";
        std::fs::write(host, format!("<style>{style}</style>{frame}")).unwrap();
        self.page.call("Page.navigate", json!({ "url": format!("file://{}", host.display()) }));
        self.page.enter_frame();
        self.wait_for("'playground' in window");
    }

    /// The value of `expression` once the run has been judged and drawn. It may use `bench` and
    /// `picture`, and `$` to find an element.
    pub fn get(&mut self, expression: &str) -> Value {
        self.page.evaluate(&format!(
            "playground.then(async (runner) => {{
                const {{ bench, picture }} = runner;
                const $ = (selector) => document.querySelector(selector);
                await runner.settled();
                for (const _ of [1, 2]) await new Promise(requestAnimationFrame);
                return {expression};
            }})"
        ))
    }

    pub fn wait_for(&mut self, condition: &str) {
        let deadline = Instant::now() + Duration::from_secs(120);
        while self.page.evaluate(condition) != true {
            assert!(Instant::now() < deadline, "it never came true that {condition}");
            std::thread::sleep(Duration::from_millis(20));
        }
    }

    /// Waits until an element shows `text`.
    pub fn expect(&mut self, selector: &str, text: &str) {
        let element = format!("document.querySelector({})", json!(selector));
        let text = json!(text);
        self.wait_for(&format!(
            "!!{element}?.checkVisibility() && {element}.innerText.includes({text})"
        ));
    }

    pub fn text(&mut self, selector: &str) -> String {
        self.get(&format!("$({}).innerText", json!(selector))).as_str().unwrap().to_owned()
    }

    /// The cells of each row of a panel's table.
    pub fn rows(&mut self, panel: &str) -> Vec<Vec<String>> {
        let cells = "(row) => [...row.cells].map((cell) => cell.textContent)";
        serde_json::from_value(self.get(&format!("[...$('{panel} tbody').rows].map({cells})")))
            .unwrap()
    }

    pub fn click(&mut self, selector: &str) {
        let point = self.middle_of(selector);
        self.page.click_at(point);
    }

    /// Scrolls an element into view, and gives its place on screen.
    pub fn middle_of(&mut self, selector: &str) -> [f64; 2] {
        let point = self.page.evaluate(&format!(
            "(element => {{
                element.scrollIntoView({{ block: 'nearest' }});
                const {{ x, y, width, height }} = element.getBoundingClientRect();
                return [x + width / 2, y + height / 2];
            }})(document.querySelector({}))",
            json!(selector)
        ));
        serde_json::from_value(point).unwrap()
    }

    pub fn hover(&mut self, [x, y]: [f64; 2]) {
        self.page.call("Input.dispatchMouseEvent", json!({ "type": "mouseMoved", "x": x, "y": y }));
    }

    /// Chooses from the menu of examples.
    pub fn choose(&mut self, name: &str) {
        self.click("#show-examples");
        self.click(&format!(".entry[name='{name}']"));
    }

    /// Chooses an example, and waits until it has run.
    pub fn load_example(&mut self, name: &str) {
        self.choose(name);
        self.expect(if name.ends_with(".heap") { "#heap-name" } else { "#files" }, name);
        self.get("null");
    }

    /// Loads the starter, and a heap with pointers in both halves of a word.
    pub fn load_starter(&mut self) {
        self.load_example("tutorial.heap");
        self.load_example("starter.mac");
    }

    /// Presses Link, and gives the link's fragment.
    pub fn make_link(&mut self) -> String {
        self.click("#share");
        self.take_link()
    }

    /// Gives the fragment of the link that is about to be shown, and closes its dialog.
    pub fn take_link(&mut self) -> String {
        self.expect("#sharing", "This link");
        let link = self.get("new URL($('#link').value).hash").as_str().unwrap().to_owned();
        self.click("#sharing form button");
        link
    }

    /// Which of `selectors` find something that is on show.
    pub fn shown<'a>(&mut self, selectors: &[&'a str]) -> Vec<&'a str> {
        let is_shown = |it: &&str| {
            self.get(&format!("$({}).checkVisibility({{ visibilityProperty: true }})", json!(it)))
                == true
        };
        selectors.iter().copied().filter(is_shown).collect()
    }

    /// Types `text` in a field, in place of what it has.
    pub fn fill(&mut self, selector: &str, text: &str) {
        self.click(selector);
        self.get(&format!("$({}).select()", json!(selector)));
        self.page.call("Input.insertText", json!({ "text": text }));
    }

    /// Opens an exercise from the menu, and waits until it shows `text`.
    pub fn begin_exercise(&mut self, id: &str, text: &str) {
        self.click("#show-exercises");
        self.click(&format!("#exercise-list [name^='{id}']"));
        self.expect("#exercise", text);
    }

    /// Opens the latest of another tab's drafts, and agrees to discard the edits to `what`.
    pub fn open_draft(&mut self, what: &str) {
        self.click("#show-examples");
        self.click("#draft-list .entry");
        self.expect("#question", what);
        self.click("#replace");
    }

    /// Selects `text` in an editor, which is `heap` or `collector`, and gives its place on screen.
    pub fn select(&mut self, editor: &str, text: &str) -> [f64; 2] {
        let text = json!(text);
        let anchor = self.get(&format!("bench.{editor}.view.state.doc.toString().indexOf({text})"));
        assert_ne!(anchor, -1, "the {editor} has no {text}");
        let view = format!("bench.{editor}.view");
        let selection = format!("{{ anchor: {anchor}, head: {anchor} + {text}.length }}");
        self.get(&format!(
            "({view}.focus(), {view}.dispatch({{ selection: {selection}, scrollIntoView: true }}))"
        ));
        let point = format!("((at) => [at.left + 3, at.top + 5])({view}.coordsAtPos({anchor}))");
        serde_json::from_value(self.get(&point)).unwrap()
    }

    pub fn retype(&mut self, editor: &str, old: &str, new: &str) {
        self.select(editor, old);
        self.page.call("Input.insertText", json!({ "text": new }));
    }

    /// Types a command in the debugger, and gives its output.
    pub fn command(&mut self, line: &str) -> String {
        self.click("#debugger-tab");
        self.click("#command");
        self.page.type_line(line);
        self.expect("#log > :nth-last-child(2)", &format!("> {line}"));
        self.text("#log > :last-child")
    }

    pub fn drop_files(&mut self, files: &[&Path]) {
        let data = json!({ "items": [], "files": files, "dragOperationsMask": 1 });
        for kind in ["dragEnter", "dragOver", "drop"] {
            let event = json!({ "type": kind, "x": 300, "y": 200, "data": data });
            self.page.call("Input.dispatchDragEvent", event);
        }
    }
}
