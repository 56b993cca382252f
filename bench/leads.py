#!/usr/bin/env python3
"""How often a report names the rule that has a planted mistake among its three leads.

Usage: bench/leads.py target/release/soundstep [CASES]

Each mistake in examples/definitions is planted in turn, and hunted with seed 1 until the first finding.
"""

import json
import re
import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

EXAMPLES = Path(__file__).resolve().parent.parent / "examples" / "definitions"
BAR = re.compile(r"^\s*-{3,} +(\S+)", re.MULTILINE)
LEAD = re.compile(r"^ +\d\. (\S+): in \d+ of ", re.MULTILINE)


def rules(text: str) -> dict[str, list[str]]:
    """The words of each rule, up to the file's own errata and mutants."""
    own = re.split(r"^(?:erratum|mutant) ", text, flags=re.MULTILINE)[0]
    return {bar[1]: BAR.sub("", block).split() for block in own.split("\n\n") if (bar := BAR.search(block))}


def leads(soundstep: Path, definition: Path, cases: str) -> list[str] | None:
    """The leads of the report's first finding, or None if the hunt finds nothing."""
    out = definition.parent / "out"
    shutil.rmtree(out, ignore_errors=True)
    flags = ["--seed", "1", "--jobs", "1", "--cases", cases, "--stop-at-first", "--out", str(out)]
    if subprocess.run([str(soundstep), "hunt", str(definition), *flags], capture_output=True, check=False).returncode != 1:
        return None
    return LEAD.findall((out / "report.md").read_text().split("\n#### ")[1])


def main(soundstep: Path, cases: str) -> None:
    counts: Counter[str] = Counter()
    for listed in sorted(EXAMPLES.glob("*.json")):
        source = listed.with_suffix(".calculus")
        for mistake in json.loads(listed.read_text())["mistakes"]:
            text = sound = source.read_text()
            for old, new in mistake["replace"]:
                text = text.replace(old, new)
            culprits = {name for name, words in rules(text).items() if rules(sound).get(name) != words}
            if not culprits:
                counts["in no rule"] += 1
                continue
            with tempfile.TemporaryDirectory() as work:
                planted = Path(shutil.copytree(EXAMPLES, Path(work) / "definitions")) / source.name
                planted.write_text(text)
                named = leads(soundstep, planted, cases)
            ranks = [rank for rank, rule in enumerate(named or [], 1) if rule in culprits]
            result = "not found" if named is None else f"lead {ranks[0]}" if ranks else "not named"
            counts[result] += 1
            print(f"{source.stem} {mistake['id']}: {result}; in {', '.join(sorted(culprits))}; leads {named}", flush=True)
    print(", ".join(f"{result}: {count}" for result, count in sorted(counts.items())))


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    main(Path(sys.argv[1]).resolve(), sys.argv[2] if len(sys.argv) == 3 else "3000")
