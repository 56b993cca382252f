#!/usr/bin/env python3
"""Times Soundstep and PLT Redex on the nine stlc bugs, and prints the table in docs/stlc.md.

Redex comes with Racket. Its four generators get SECONDS of CPU time each on each bug, so the
whole run takes about 36 times SECONDS. Both tools use one core.
"""

import argparse
import json
import shutil
import statistics
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
EXAMPLE = ["cargo", "run", "--quiet", "--release", "--no-default-features", "--example", "stlc", "--"]
SLIPS = {
    1: "application compares the argument with the result type",
    2: "a fully applied `cons` is not a value",
    3: "application reads the function type backwards",
    4: "`cons` returns `int`",
    5: "`tl` returns the head",
    6: "`hd` matches a half-applied `cons` only",
    7: "arguments are never evaluated",
    8: "every variable has type `int`",
    9: "a variable gets the nearest binder's type",
}
GENERATORS = {"adhoc-mod": "ad hoc", "typed-mod": "typed", "enum-mod": "enumeration", "ordered-mod": "in order"}


@dataclass(frozen=True)
class Kill:
    """One hunt's first counterexample."""

    seconds: float
    cases: int


def output(command: list[str]) -> list[str]:
    """The lines that a command prints. If it fails, so does the benchmark."""
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False)
    if done.returncode != 0:
        sys.exit(f"`{' '.join(command)}` exited with {done.returncode}:\n{done.stdout}{done.stderr}")
    return done.stdout.splitlines()


def soundstep(seeds: int, seconds: int) -> dict[int, list[Kill]]:
    """Each bug's first counterexample under each seed."""
    kills: dict[int, list[Kill]] = {bug: [] for bug in SLIPS}
    for seed in range(1, seeds + 1):
        flags = ["--seed", str(seed), "--jobs", "1", "--time-each", f"{seconds}s", "--format", "json"]
        rows = {row["mutant"]: row for row in map(json.loads, output([*EXAMPLE, "mutants", "stlc", *flags]))}
        for bug, found in kills.items():
            row = rows[f"bug-{bug}"]
            if not row["killed"]:
                sys.exit(f"Soundstep did not find bug {bug} with seed {seed}")
            found.append(Kill(row["seconds"], row["cases"]))
    return kills


def redex(seconds: int) -> dict[int, dict[str, float]]:
    """For each bug, the mean seconds a counterexample of each generator that found any."""
    means: dict[int, dict[str, float]] = {bug: {} for bug in SLIPS}
    for line in output(["racket", "bench/peers/stlc-times.rkt", str(seconds)]):
        bug, generator, _tries, found, _mean = line.split("\t")
        if count := int(found.split()[0]):
            means[int(bug)][GENERATORS[generator]] = seconds / count
    return means


def milliseconds(seconds: float) -> str:
    """A time in milliseconds, to two figures."""
    rounded = float(f"{seconds * 1000:.2g}")
    return f"{rounded:,.0f}" if rounded >= 10 else f"{rounded:g}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--seconds", type=int, default=10, help="for each generator on each bug (default: 10)")
    parser.add_argument("--seeds", type=int, default=20, help="Soundstep's hunts on each bug (default: 20)")
    args = parser.parse_args()
    if min(args.seconds, args.seeds) < 1:
        parser.error("--seconds and --seeds must be at least 1")
    if not shutil.which("racket"):
        sys.exit("`racket` is not on the PATH. Install Racket, which comes with Redex and its benchmark.")

    ours, theirs = soundstep(args.seeds, args.seconds), redex(args.seconds)
    print("| bug | the slip | Soundstep: mean cases | mean ms | slowest ms | Redex: best generator | mean ms |")
    print("| --- | --- | ---: | ---: | ---: | --- | ---: |")
    for bug, slip in SLIPS.items():
        times = [kill.seconds for kill in ours[bug]]
        cases = statistics.mean(kill.cases for kill in ours[bug])
        best = min(theirs[bug].items(), key=lambda cell: cell[1], default=None)
        peer = f"{best[0]} | {milliseconds(best[1])}" if best else f"none in {args.seconds} s each | -"
        mean, slowest = milliseconds(statistics.mean(times)), milliseconds(max(times))
        print(f"| {bug} | {slip} | {cases:.0f} | {mean} | {slowest} | {peer} |")


if __name__ == "__main__":
    main()
