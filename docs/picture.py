#!/usr/bin/env python3
"""Makes the README's picture of a finding. It needs Chromium.

Usage: docs/picture.py target/release/soundstep
"""

import base64
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

DOCS = Path(__file__).resolve().parent
DEFINITION = DOCS.parent / "examples" / "tutorial" / "ml.calculus"
WIDTH = 1180


class Browser:
    """Headless Chromium, driven through its DevTools pipe."""

    def __init__(self, profile: Path) -> None:
        flags = ["--headless", "--disable-gpu", "--disable-background-networking", "--disable-component-update"]
        flags += ["--hide-scrollbars", "--remote-debugging-pipe", f"--user-data-dir={profile}"]
        flags += ["--no-sandbox"] if os.geteuid() == 0 else []
        # The browser reads descriptor 3 and writes 4.
        line = 'exec "${CHROMIUM:-chromium}" "$@" 3<&0 4>&1 >/dev/null 2>&1'
        self.process = subprocess.Popen(["sh", "-c", line, "sh", *flags], stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self.session, self.unread = "", b""
        target = self.call("Target.createTarget", url="about:blank")["targetId"]
        self.session = self.call("Target.attachToTarget", targetId=target, flatten=True)["sessionId"]

    def call(self, method: str, **params: Any) -> Any:
        assert self.process.stdin and self.process.stdout
        request = {"id": 1, "method": method, "params": params, "sessionId": self.session}
        self.process.stdin.write(json.dumps(request).encode() + b"\0")
        self.process.stdin.flush()
        while True:
            while b"\0" not in self.unread:
                more = os.read(self.process.stdout.fileno(), 1 << 20)
                if not more:
                    sys.exit("Chromium has ended, or is not installed")
                self.unread += more
            message, self.unread = self.unread.split(b"\0", 1)
            if (reply := json.loads(message)).get("id") == 1:
                return reply["result"]

    def evaluate(self, expression: str) -> Any:
        return self.call("Runtime.evaluate", expression=expression, returnByValue=True)["result"].get("value")

    def open(self, page: Path, width: int, scheme: str = "light") -> None:
        self.call("Emulation.setDeviceMetricsOverride", width=width, height=800, deviceScaleFactor=1, mobile=False)
        self.call("Emulation.setEmulatedMedia", features=[{"name": "prefers-color-scheme", "value": scheme}])
        self.call("Page.navigate", url=page.as_uri())
        while self.evaluate("location.href + document.readyState") != f"{page.as_uri()}complete":
            pass

    def picture(self, selector: str, margin: int = 12) -> bytes:
        box = self.evaluate(f"document.querySelector({json.dumps(selector)}).getBoundingClientRect().toJSON()")
        clip = {key: max(box[key] - margin, 0) for key in ("x", "y")}
        clip |= {key: box[key] + 2 * margin for key in ("width", "height")}
        shot = self.call("Page.captureScreenshot", clip=clip | {"scale": 1}, captureBeyondViewport=True)
        return base64.b64decode(shot["data"])

    def close(self) -> None:
        self.process.communicate()


def main(soundstep: Path) -> None:
    with tempfile.TemporaryDirectory() as name:
        work = Path(name)
        hunt = [str(soundstep), "hunt", str(DEFINITION), "--seed", "1", "--stop-at-first", "--out", str(work / "out")]
        if subprocess.run(hunt, stdout=subprocess.DEVNULL, check=False).returncode != 1:
            sys.exit("the hunt found no counterexample")
        browser = Browser(work / "profile")
        browser.open(work / "out" / "report.html", WIDTH)
        browser.evaluate("document.querySelector('.finding > summary').style.visibility = 'hidden'")
        (DOCS / "finding.png").write_bytes(browser.picture(".story"))
        browser.close()


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]).resolve())
