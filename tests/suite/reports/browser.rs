//! The pages in headless Chromium, driven through its DevTools pipe. `CHROMIUM` names the browser.
#![cfg(unix)]

use std::io::{BufRead, BufReader, Write};
use std::os::unix::fs::MetadataExt;
use std::process::{Child, ChildStdout, Command, Stdio};

use serde_json::{Value, json};

use super::{find, hostile};
use crate::support::Scratch;

const FLAGS: &str = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking \
    --disable-component-update --disable-sync --remote-debugging-pipe";

struct Browser {
    child: Child,
    replies: BufReader<ChildStdout>,
    session: Value,
    events: Vec<Value>,
}

impl Browser {
    /// Opens the page, which is a file of `scratch`.
    fn open(scratch: &Scratch, page: &str) -> Self {
        let is_root = scratch.path("").metadata().unwrap().uid() == 0;
        // The browser reads descriptor 3 and writes 4. `timeout` ends one that hangs.
        let mut child = Command::new("sh")
            .args([
                "-c",
                r#"exec timeout 300 "${CHROMIUM:-chromium}" "$@" 3<&0 4>&1 >/dev/null 2>browser.log"#,
                "sh",
            ])
            .args(FLAGS.split_whitespace().chain(is_root.then_some("--no-sandbox")))
            .arg(format!("--user-data-dir={}", scratch.path("profile").display()))
            .current_dir(scratch.path(""))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let replies = BufReader::new(child.stdout.take().unwrap());
        let mut browser = Self { child, replies, session: json!(""), events: Vec::new() };
        let target = browser.call("Target.createTarget", json!({"url": "about:blank"}))["targetId"].take();
        let attach = json!({"targetId": target, "flatten": true});
        browser.session = browser.call("Target.attachToTarget", attach)["sessionId"].take();
        for domain in ["Page", "Runtime", "Log", "Network"] {
            browser.call(&format!("{domain}.enable"), json!({}));
        }
        browser.call("Page.navigate", json!({"url": format!("file://{}", scratch.path(page).display())}));
        while browser.eval("location.protocol + document.readyState") != "file:complete" {}
        browser
    }

    fn call(&mut self, method: &str, params: Value) -> Value {
        let request = json!({"id": 1, "method": method, "params": params, "sessionId": self.session});
        self.child.stdin.as_mut().unwrap().write_all(format!("{request}\0").as_bytes()).unwrap();
        loop {
            let mut bytes = Vec::new();
            self.replies.read_until(0, &mut bytes).unwrap();
            assert_eq!(bytes.pop(), Some(0), "Chromium has ended, or is not installed");
            let mut message: Value = serde_json::from_slice(&bytes).unwrap();
            assert_eq!(message["error"], Value::Null, "{method}");
            if message["id"] == 1 {
                return message["result"].take();
            }
            self.events.push(message);
        }
    }

    fn eval(&mut self, expression: &str) -> Value {
        let mut reply =
            self.call("Runtime.evaluate", json!({"expression": expression, "returnByValue": true}));
        assert_eq!(reply["exceptionDetails"], Value::Null, "{expression}");
        reply["result"]["value"].take()
    }

    fn press(&mut self, key: &str) {
        let code = [("Tab", 9), ("End", 35), ("Home", 36), ("ArrowLeft", 37), ("ArrowRight", 39)];
        let code = code.iter().find(|it| it.0 == key).unwrap().1;
        for kind in ["rawKeyDown", "keyUp"] {
            self.call(
                "Input.dispatchKeyEvent",
                json!({"type": kind, "key": key, "code": key, "windowsVirtualKeyCode": code}),
            );
        }
    }

    /// The text of the one step that the first stepper shows.
    fn step(&mut self) -> String {
        let shown = "[...document.querySelector('.stepper').querySelectorAll('.step')].filter(it => it.checkVisibility())";
        let texts = self.eval(&format!("{shown}.map(it => it.innerText)"));
        let [text] = serde_json::from_value::<[String; 1]>(texts).unwrap();
        text
    }

    /// Reaches the stepper with Tab, and walks from the bad step to the start and back.
    fn walk(&mut self) {
        let focused = (0..100).any(|_| {
            self.press("Tab");
            self.eval("document.activeElement.className") == "stepper"
        });
        let bad = self.step();
        assert!(focused && bad.contains("Violation of progress"), "{bad}");
        let last: u64 = bad.split(' ').nth(1).unwrap().parse().unwrap();
        self.press("Home");
        self.press("ArrowLeft");
        assert!(self.step().starts_with("Start"));
        for number in 1..=last {
            self.press("ArrowRight");
            assert!(self.step().starts_with(&format!("Step {number} of {last}")));
        }
        self.press("ArrowLeft");
        assert_ne!(self.step(), bad);
        self.press("End");
        assert_eq!(self.step(), bad);
        // The bad step leaves the heap alone.
        assert_eq!(
            self.eval("[...document.querySelectorAll('.drawing')].filter(it => it.checkVisibility()).length"),
            1
        );
    }

    /// Whether the page scrolls sideways in a window of this width.
    fn overflows(&mut self, width: u32) -> bool {
        let metrics = json!({"width": width, "height": 800, "deviceScaleFactor": 1, "mobile": false});
        self.call("Emulation.setDeviceMetricsOverride", metrics);
        self.eval("document.documentElement.scrollWidth > document.documentElement.clientWidth") == true
    }

    /// All that was logged or thrown, and each request but for the page itself.
    fn noise(&mut self) -> Vec<&Value> {
        let page = self.eval("location.href");
        let noisy = |event: &&Value| match event["method"].as_str().unwrap() {
            "Network.requestWillBeSent" => event["params"]["request"]["url"] != page,
            method => {
                ["Log.entryAdded", "Runtime.consoleAPICalled", "Runtime.exceptionThrown"].contains(&method)
            }
        };
        self.events.iter().filter(noisy).collect()
    }
}

impl Drop for Browser {
    fn drop(&mut self) {
        // It exits once its pipe is closed, which `wait` does first.
        let _ = self.child.wait();
    }
}

#[test]
#[ignore = "needs chromium"]
fn a_finding_is_stepped_through_by_keyboard_with_no_error_and_no_request() {
    let scratch = Scratch::new();
    find(&scratch, "out");
    let mut browser = Browser::open(&scratch, "out/report.html");
    browser.walk();
    assert_eq!([1400, 360].map(|width| browser.overflows(width)), [false; 2]);
    assert_eq!(browser.noise(), [] as [&Value; 0]);
    // The check can fail: it sees an error, and it sees a request.
    browser.eval("console.error('seen'); fetch('other.html').catch(() => {}); 0");
    while browser.noise().len() < 2 {}
}

#[test]
#[ignore = "needs chromium"]
fn hostile_text_makes_no_element() {
    let scratch = Scratch::new();
    let (folder, entry) = hostile::results(&scratch);
    for (command, path) in [("report", folder), ("trace", &entry)] {
        scratch.write("page.html", scratch.run([command, path, "--format", "html"]).stdout);
        let mut browser = Browser::open(&scratch, "page.html");
        browser.walk();
        assert_eq!(browser.eval("document.querySelectorAll('evil, script').length"), 1);
        assert_eq!(browser.eval("document.body.innerText.includes('s = \"</script><evil>]]>')"), true);
        assert_eq!((browser.overflows(360), browser.noise()), (false, vec![]));
    }
}

/// A definition that breaks its theorem, and has markup wherever a definition can.
const HOSTILE: &str = r#"calculus h "</title><evil>"
syntax
  s : string
  e ::= s | "<evil>" e | e "</script>" @postfix 1

judgment e ok
  --- <evil>
  s ok

  e ok
  --- "><evil>
  <evil> e ok

erratum <evil> "<evil onclick='x'> `<evil>` {{ 7 }}"
  --- <evil>
  e ok

theorem <evil>
  <evil> <evil> e ok
  ---
  e = "</script><evil>"
"#;

#[test]
#[ignore = "needs chromium"]
fn a_derivation_folds_and_a_hostile_definition_stays_text() {
    let scratch = Scratch::new();
    scratch.write("h.calculus", HOSTILE);
    scratch.sh("hunt h.calculus --seed 1 --cases 200 --out out").exits(1);
    let mut browser = Browser::open(&scratch, "out/report.html");
    let shown = "[...document.querySelector('.proofs').querySelectorAll('.node')].filter(it => it.checkVisibility()).length";
    for width in [1400, 360] {
        assert!(!browser.overflows(width));
        let counts = [(); 2].map(|()| {
            browser.eval("document.querySelector('.proofs summary').click()");
            browser.eval(shown).as_u64().unwrap()
        });
        assert!(counts[0] == 1 && counts[1] > 2, "{counts:?}");
    }
    let red = "getComputedStyle(document.querySelector('.fails > .formula')).color";
    assert_eq!(browser.eval(red), "rgb(176, 35, 26)");
    drop(browser);

    scratch.write("rules.html", scratch.sh("typeset h.calculus --format html").exits(0).stdout);
    for page in ["out/report.html", "rules.html"] {
        let mut browser = Browser::open(&scratch, page);
        assert_eq!(browser.eval("document.querySelectorAll('evil, script').length"), 1);
        let text = browser.eval("document.body.innerText");
        assert!(text.as_str().unwrap().contains("= \"</script><evil>\""), "{text}");
        assert_eq!(browser.noise(), [] as [&Value; 0]);
    }
}
