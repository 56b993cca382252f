#!/usr/bin/env python3
"""Races Soundstep and PLT Redex on the 50 bugs of Redex's benchmark, and prints the table in docs/redex-benchmark.md.

Both tools use one core, and times are CPU seconds. Redex's own buggy and base models judge each of our findings.
The exit code is 1 if some bug was confirmed on fewer than four fifths of the seeds.
"""

import argparse
import csv
import re
import statistics
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from common import MODELS, Command, build, lines, objects, racket, table, timed

# For each bug of a model, the atoms and pairs of parentheses in the smallest counterexample that is known.
SMALLEST = {
    "stlc": dict(enumerate([3, 5, 3, 9, 7, 7, 5, 10, 8], 1)),
    "poly-stlc": dict(enumerate([6, 11, 6, 15, 16, 16, 7, 13, 8], 1)),
    "stlc-sub": dict(enumerate([8, 13, 10, 15, 15, 8, 13, 10, 15], 1)),
    "let-poly": dict(enumerate([3, 22, 3, 8, 3, 8, 12], 1)),
    "list-machine": {1: 22, 2: 22, 3: 29},
    "rbtrees": {1: 13, 2: 15, 3: 33},
    "delim-cont": {1: 46, 2: 25, 3: 52},
    "rvm": {2: 24, 3: 33, 4: 17, 5: 23, 6: 11, 14: 27, 15: 21},
}
BUGS = {f"{model}-{number}": size for model, sizes in SMALLEST.items() for number, size in sizes.items()}


@dataclass
class Attempt:
    """One hunt for one bug."""

    bug: str
    seconds: float
    case: str | None
    size: int | None = None
    """The case's size, once Redex has confirmed it."""


def case_of(finding: Path) -> str:
    """A finding's program, or else its first binding, on one line."""
    header, _, body = finding.read_text(encoding="utf-8").partition("\n")
    body = re.sub(r"(?m)^//.*\n", "", body)
    if " claim=" in header:
        body = re.split(r"\n(?=\S)", body)[0].partition("=")[2]
    return " ".join(body.split())


def hunt(binary: Path, bug: str, seed: int, seconds: int) -> Attempt:
    """The time is that of the whole process: loading, searching, shrinking and the report."""
    model, _, number = bug.rpartition("-")
    claim = ["--claim", "substitution" if int(number) <= 5 else "soundness"] if model == "stlc-sub" else []
    with tempfile.TemporaryDirectory() as out:
        flags = ["--jobs", "1", "--time", f"{seconds}s", "--seed", str(seed), "--stop-at-first", "--out", out]
        command: Command = [binary, "hunt", MODELS / f"{model}.calculus", "--mutant", bug, *claim, *flags]
        timing = timed([*command, "--format", "json"], exits=(0, 1, 2))
        findings = timing.result["findings"]
        return Attempt(bug, timing.cpu_seconds, case_of(Path(out, findings[0]["file"])) if findings else None)


def confirms(verdict: dict[str, Any]) -> bool:
    """Whether Redex's judge accepts a case. A change of type alone does not count for let-poly-2."""
    fails = verdict["counterexample"] or "reaches" in verdict
    return bool(fails and (verdict["bug"] != "let-poly-2" or verdict.get("stuck")))


def judge(check: Command, attempts: list[Attempt]) -> None:
    """Gives a size to each attempt whose case Redex confirms, and prints the other cases."""
    found = [it for it in attempts if it.case]
    verdicts = objects(check, "".join(f"{it.bug}\t{it.case}\n" for it in found)) if found else []
    for attempt, verdict in zip(found, verdicts, strict=True):
        if confirms(verdict):
            attempt.size = verdict["size"]
        else:
            print(f"Redex does not confirm {verdict}", file=sys.stderr)


def soonest(times: list[str]) -> dict[str, dict[str, str]]:
    """For each bug that Redex found, the row of redex-times.rkt for the generator that found it first."""
    rows = csv.DictReader((it for it in times if not it.startswith("#")), delimiter="\t")
    found = sorted((it for it in rows if it["first"] != "-"), key=lambda it: -float(it["first"]))
    return {it["bug"]: it for it in found}


def report(attempts: list[Attempt], theirs: dict[str, dict[str, str]], seeds: int) -> bool:
    """Prints the table and its summary, and says whether every bug was found."""
    rows, ratios, missed = [], [], []
    for bug in dict.fromkeys(it.bug for it in attempts):
        confirmed = [(it.seconds, it.size) for it in attempts if it.bug == bug and it.size]
        ours = ["-", "-"]
        if confirmed:
            seconds, size = (statistics.median(column) for column in zip(*confirmed))
            ours = [f"{seconds:.2f}", f"{size:g}"]
            ratios.append(size / BUGS[bug])
        if 5 * len(confirmed) < 4 * seeds:
            missed.append(bug)
        peer = [f"{float(theirs[bug]['first']):.2f}", theirs[bug]["size"]] if bug in theirs else ["-", "-"]
        rows.append([f"`{bug}`", f"{len(confirmed)} of {seeds}", ours[0], peer[0], ours[1], peer[1], str(BUGS[bug])])
    table(["bug", "seeds confirmed", "our seconds", "Redex's seconds", "our size", "Redex's size", "smallest known"], rows)
    total = sum(it.seconds for it in attempts) / seeds
    print(f"Soundstep found {len(rows) - len(missed)} of {len(rows)}, in {total:.0f} s a seed, misses included.")
    print(f"It missed: {', '.join(missed) or 'none'}.")
    if ratios:
        print(f"The median finding is {statistics.median(ratios):.2f} times the size of the smallest known.")
    print(f"Redex found {sum(row[3] != '-' for row in rows)}.")
    return not missed


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("bugs", nargs="?", default="", help="only the bugs that match this regular expression")
    parser.add_argument("--binary", type=Path, help="a build to measure (default: a new one)")
    parser.add_argument("--seeds", type=int, default=5, help="our hunts for each bug (default: 5)")
    parser.add_argument("--seconds", type=int, default=10, help="for each of our hunts (default: 10)")
    parser.add_argument("--redex-seconds", type=int, default=5, help="for each of Redex's generators (default: 5)")
    parser.add_argument("--redex-times", type=Path, metavar="FILE", help="what redex-times.rkt printed earlier")
    options = parser.parse_args()
    bugs = [it for it in BUGS if re.search(options.bugs, it)]
    if not bugs or min(options.seeds, options.seconds, options.redex_seconds) < 1:
        parser.error("some bug must match, and each number must be at least 1")
    with tempfile.TemporaryDirectory() as folder:
        check, times = racket(Path(folder), "redex-check.rkt"), racket(Path(folder), "redex-times.rkt")
        binary = options.binary or build(Path(folder), "soundstep", [])
        attempts = [hunt(binary, bug, seed, options.seconds) for bug in bugs for seed in range(1, options.seeds + 1)]
        judge(check, attempts)
        if options.redex_times:
            theirs = options.redex_times.read_text(encoding="utf-8").splitlines()
        else:
            theirs = lines([*times, str(options.redex_seconds), options.bugs])
    sys.exit(0 if report(attempts, soonest(theirs), options.seeds) else 1)


if __name__ == "__main__":
    main()
