//! Drives Chromium by its DevTools protocol, over a pipe.

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::{Duration, Instant};

use serde_json::{Value, json};
use tempfile::TempDir;

const PATIENCE: Duration = Duration::from_secs(120);
const FLAGS: &str = "--headless --disable-gpu --disable-quic --no-first-run \
    --disable-background-networking --disable-component-update --disable-sync \
    --remote-debugging-pipe --window-size=1366,900";

/// A page, open in a browser of its own.
pub struct Page {
    chromium: Child,
    messages: Receiver<Value>,
    session: Option<Value>,
    /// The frame that expressions are evaluated in, if not the page.
    frame: Option<Value>,
    calls: u64,
    /// The address of everything that the page has asked for.
    pub requests: Vec<String>,
    _profile: TempDir,
}

impl Page {
    /// A replay page.
    pub fn open(file: &Path) -> Page {
        let mut page = Page::blank();
        page.visit(file);
        page
    }

    pub fn blank() -> Page {
        let profile = TempDir::new().unwrap();
        let is_root = profile.path().metadata().unwrap().uid() == 0;
        // The protocol's pipe is descriptors 3 and 4.
        let mut chromium = Command::new("sh")
            .args(["-c", r#"exec chromium "$@" 3<&0 4>&1 </dev/null >/dev/null 2>&1"#, "sh"])
            .args(FLAGS.split_whitespace())
            .args(is_root.then_some("--no-sandbox"))
            .arg(format!("--user-data-dir={}", profile.path().display()))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let (sender, messages) = channel();
        let replies = BufReader::new(chromium.stdout.take().unwrap()).split(0);
        std::thread::spawn(move || {
            let mut parsed = replies.map_while(|reply| serde_json::from_slice(&reply.ok()?).ok());
            parsed.try_for_each(|message| sender.send(message))
        });
        let requests = Vec::new();
        let mut page = Page {
            chromium,
            messages,
            session: None,
            frame: None,
            calls: 0,
            requests,
            _profile: profile,
        };

        let target = page.call("Target.createTarget", json!({ "url": "about:blank" }));
        let attach = json!({ "targetId": target["targetId"], "flatten": true });
        page.session = Some(page.call("Target.attachToTarget", attach)["sessionId"].take());
        for domain in ["Page", "Runtime", "Network", "Log"] {
            page.call(&format!("{domain}.enable"), json!({}));
        }
        let dark = json!([{ "name": "prefers-color-scheme", "value": "dark" }]);
        page.call("Emulation.setEmulatedMedia", json!({ "features": dark }));
        page
    }

    /// Opens another page in this one's place, which is quicker than another browser.
    pub fn visit(&mut self, file: &Path) {
        self.evaluate("delete window.replay");
        self.call("Page.navigate", json!({ "url": format!("file://{}", file.display()) }));
        while self.evaluate("'replay' in window") != true {
            std::thread::sleep(Duration::from_millis(20));
        }
        self.get("null");
    }

    /// Evaluates from now on in the page's sandboxed frame, which has a process of its own.
    pub fn enter_frame(&mut self) {
        let deadline = Instant::now() + PATIENCE;
        let target = loop {
            let targets = self.call("Target.getTargets", json!({}));
            let mut targets = targets["targetInfos"].as_array().unwrap().iter();
            let is_page = |url: &Value| url.as_str().unwrap().starts_with("file:");
            if let Some(frame) = targets.find(|it| it["type"] == "iframe" && is_page(&it["url"])) {
                break frame["targetId"].clone();
            }
            assert!(Instant::now() < deadline, "the page has no sandboxed frame");
            std::thread::sleep(Duration::from_millis(20));
        };
        let attach = json!({ "targetId": target, "flatten": true });
        self.frame = Some(self.call("Target.attachToTarget", attach)["sessionId"].take());
        self.call("Runtime.enable", json!({}));
    }

    pub fn resize(&mut self, width: u32, height: u32) {
        let size =
            json!({ "width": width, "height": height, "deviceScaleFactor": 1, "mobile": false });
        self.call("Emulation.setDeviceMetricsOverride", size);
    }

    /// The value of `expression` once the page has drawn itself. It may use `player`, `lanes` and
    /// their `grids`.
    pub fn get(&mut self, expression: &str) -> Value {
        self.evaluate(&format!(
            "replay.then(async ({{ player, lanes }}) => {{
                const grids = lanes.map((lane) => lane.grid);
                for (const _ of [1, 2]) await new Promise(requestAnimationFrame);
                return {expression};
            }})"
        ))
    }

    /// Presses a key that saves a file, and gives its name and its bytes.
    pub fn save(&mut self, key: &str) -> (String, Vec<u8>) {
        self.download(|page| page.press(&[key]))
    }

    /// The name and the bytes of the file that `act` saves.
    pub fn download(&mut self, act: impl FnOnce(&mut Page)) -> (String, Vec<u8>) {
        let folder = TempDir::new().unwrap();
        let behaviour = json!({ "behavior": "allow", "downloadPath": folder.path() });
        self.call("Browser.setDownloadBehavior", behaviour);
        act(self);
        let deadline = Instant::now() + PATIENCE;
        loop {
            let mut files = fs::read_dir(folder.path()).unwrap().map(|file| file.unwrap().path());
            let is_whole = |path: &PathBuf| path.extension().is_some_and(|it| it.len() <= 4);
            let found = files.find(is_whole).and_then(|path| Some((fs::read(&path).ok()?, path)));
            if let Some((bytes, path)) = found.filter(|(bytes, _)| !bytes.is_empty()) {
                return (path.file_name().unwrap().to_str().unwrap().to_owned(), bytes);
            }
            assert!(Instant::now() < deadline, "nothing was saved");
            std::thread::sleep(Duration::from_millis(20));
        }
    }

    pub fn number(&mut self, expression: &str) -> u64 {
        let value = self.get(expression);
        value.as_u64().unwrap_or_else(|| panic!("{expression} is {value}"))
    }

    /// The visible text of the first element that `selector` finds.
    pub fn text(&mut self, selector: &str) -> String {
        let text = self.get(&format!("document.querySelector({}).innerText", json!(selector)));
        text.as_str().unwrap().to_owned()
    }

    /// Presses each of the keys, which are named as the page's table names them.
    pub fn press(&mut self, keys: &[&str]) {
        for key in keys {
            let (modifiers, key) = key.strip_prefix("Shift+").map_or((0, *key), |key| (8, key));
            let text = match key {
                "Enter" => "\r",
                _ if key.len() == 1 => key,
                _ => "",
            };
            for kind in ["keyDown", "keyUp"] {
                let event =
                    json!({ "type": kind, "key": key, "text": text, "modifiers": modifiers });
                self.call("Input.dispatchKeyEvent", event);
            }
        }
    }

    pub fn type_line(&mut self, text: &str) {
        self.call("Input.insertText", json!({ "text": text }));
        self.press(&["Enter"]);
    }

    /// `kind` is `mousePressed`, `mouseMoved` or `mouseReleased`.
    pub fn mouse(&mut self, kind: &str, [x, y]: [f64; 2]) {
        let event = json!({ "type": kind, "x": x, "y": y, "button": "left", "clickCount": 1 });
        self.call("Input.dispatchMouseEvent", event);
    }

    /// The point that is `share` of the way across an element.
    pub fn point_in(&mut self, selector: &str, share: f64) -> [f64; 2] {
        self.point(&format!(
            "(box => [box.left + {share} * box.width, box.top + box.height / 2])(
                document.querySelector({}).getBoundingClientRect())",
            json!(selector)
        ))
    }

    /// Double-clicks the cell of `address` in the first lane's map.
    pub fn double_click_word(&mut self, address: u32) {
        let [x, y] = self.point(&format!(
            "((box, cell) => [box.left + cell.x, box.top + cell.y])(
                grids[0].canvas.getBoundingClientRect(), grids[0].centreOf({address}))"
        ));
        for kind in ["mousePressed", "mouseReleased"] {
            let event = json!({ "type": kind, "x": x, "y": y, "button": "left", "clickCount": 2 });
            self.call("Input.dispatchMouseEvent", event);
        }
    }

    pub fn click(&mut self, selector: &str) {
        let point = self.point_in(selector, 0.5);
        self.click_at(point);
    }

    /// Clicks the cell of `address` in a lane, in whichever view is showing.
    pub fn click_word(&mut self, lane: usize, address: u32) {
        let point = self.point(&format!(
            "((view) => ((box, cell) => [box.left + cell.x, box.top + cell.y])(
                view.canvas.getBoundingClientRect(), view.centreOf({address})))(
                player.view === 'objects' ? lanes[{lane}].objects : grids[{lane}])"
        ));
        self.click_at(point);
    }

    /// The red, green and blue that the first lane has in the middle of the cell of `address`.
    pub fn colour(&mut self, address: u32) -> [u8; 3] {
        let colour = self.get(&format!(
            "(({{ x, y }}) => [...grids[0].pen.context.getImageData(x, y, 1, 1).data.slice(0, 3)])(
                grids[0].centreOf({address}))"
        ));
        serde_json::from_value(colour).unwrap()
    }

    pub fn click_at(&mut self, point: [f64; 2]) {
        self.mouse("mousePressed", point);
        self.mouse("mouseReleased", point);
    }

    fn point(&mut self, expression: &str) -> [f64; 2] {
        serde_json::from_value(self.get(expression)).unwrap()
    }

    pub fn evaluate(&mut self, expression: &str) -> Value {
        let request =
            json!({ "expression": expression, "awaitPromise": true, "returnByValue": true });
        let mut reply = self.call("Runtime.evaluate", request);
        assert!(reply["exceptionDetails"].is_null(), "{expression}: {reply}");
        reply["result"]["value"].take()
    }

    /// Any error in the page, or anything that its security policy blocks, fails the test.
    pub fn call(&mut self, method: &str, params: Value) -> Value {
        self.calls += 1;
        let mut request = json!({ "id": self.calls, "method": method, "params": params });
        let frame = self.frame.as_ref().filter(|_| method.starts_with("Runtime."));
        if let Some(session) = frame.or(self.session.as_ref()) {
            request["sessionId"] = session.clone();
        }
        let sent = write!(self.chromium.stdin.as_ref().unwrap(), "{request}\0");
        sent.expect("`chromium` must be on PATH");
        loop {
            let message = self.messages.recv_timeout(PATIENCE);
            let mut message = message.expect("`chromium` must be on PATH, and must answer");
            let details = &message["params"];
            match message["method"].as_str() {
                Some("Runtime.exceptionThrown") => panic!("{details}"),
                Some("Log.entryAdded") => {
                    assert!(details["entry"]["level"] != "error", "{details}")
                }
                Some("Network.requestWillBeSent") => {
                    self.requests.push(details["request"]["url"].as_str().unwrap().to_owned());
                }
                None if message["id"] == self.calls => {
                    assert!(message["error"].is_null(), "{method}: {message}");
                    return message["result"].take();
                }
                _ => {}
            }
        }
    }
}

impl Drop for Page {
    /// Chromium ends, with all its processes, when its pipe closes.
    fn drop(&mut self) {
        drop(self.chromium.stdin.take());
        while self.messages.recv_timeout(Duration::from_secs(10)).is_ok() {}
        let _already_over = self.chromium.kill();
        let _status = self.chromium.wait();
    }
}
