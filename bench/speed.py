#!/usr/bin/env python3
"""Times Soundstep beside PLT Redex, and prints the tables in docs/performance.md.

Redex comes with Racket. Run this on a quiet machine with at least two cores. It takes about five
minutes after its two release builds.
"""

import argparse
import json
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
PEERS = ROOT / "bench" / "peers"
CALCULI = ["relj", "relj-fool", "imp-sigma", "mungo", "babelsberg"]


@dataclass(frozen=True)
class Timing:
    """One command, from its start to its end."""

    seconds: float
    megabytes: float
    result: dict[str, Any]

    def rate(self, key: str) -> float:
        """The steps or cases a second."""
        return float(self.result[key]) / self.seconds


Job = Callable[[], Timing]


def timed(command: Sequence[str | Path]) -> Timing:
    """Runs a command that prints one JSON object. If it fails, so does the benchmark."""
    start = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as child:
        assert child.stdout is not None
        output = child.stdout.read()
        _, status, usage = os.wait4(child.pid, 0)
    seconds = time.perf_counter() - start
    if status != 0:
        sys.exit(f"`{' '.join(map(str, command))}` failed:\n{output[:2000]}")
    kilobytes = usage.ru_maxrss / (1024 if sys.platform == "darwin" else 1)
    return Timing(seconds, kilobytes * 1024 / 1e6, json.loads(output))


def build(scratch: Path, name: str, features: Sequence[str]) -> Path:
    """A release build, copied so that the next one does not replace it."""
    command = ["cargo", "build", "--release", "--locked", "--message-format", "json", *features]
    built = subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE, text=True)
    binaries = [json.loads(line).get("executable") for line in built.stdout.splitlines()]
    return Path(shutil.copy([path for path in binaries if path][-1], scratch / name))


def run(binary: Path, workload: str, checks: str = "incremental") -> Job:
    """`soundstep run` on a workload."""
    file = PEERS / "workloads" / f"{workload}.relj"
    return lambda: timed([binary, "run", file, "--checks", checks, "--format", "json"])


def hunt(binary: Path, calculus: str, jobs: int, seconds: int) -> Job:
    """`soundstep hunt`, with its report."""

    def job() -> Timing:
        with tempfile.TemporaryDirectory() as out:
            flags = ["--seed", "1", "--time", f"{seconds}s", "--jobs", str(jobs), "--out", out, "--format", "json"]
            return timed([binary, "hunt", calculus, *flags])

    return job


def redex(scratch: Path) -> Job:
    """Redex on dense-4, by its own clock, which leaves out start-up."""
    model = shutil.copy(PEERS / "relj.rkt", scratch)
    subprocess.run(["raco", "make", model], check=True)

    def job() -> Timing:
        timing = timed(["racket", model, PEERS / "workloads" / "dense-4.sexp"])
        return Timing(timing.result["seconds"], timing.megabytes, timing.result)

    return job


@dataclass(frozen=True)
class Rounds:
    """Every job's timing in each round. The jobs take turns, so that a slow spell falls on all alike."""

    each: Sequence[dict[str, Timing]]

    def rate(self, name: str, key: str = "steps") -> float:
        """The job's median steps or cases a second."""
        return statistics.median(timings[name].rate(key) for timings in self.each)

    def megabytes(self, name: str) -> str:
        """The job's highest peak of memory."""
        return f"{max(timings[name].megabytes for timings in self.each):.0f} MB"

    def ratio(self, over: str, under: str, key: str = "steps") -> str:
        """One job's speed over another's in the same round: the median, and then the range."""
        ratios = [timings[over].rate(key) / timings[under].rate(key) for timings in self.each]
        form = ",.0f" if min(ratios) > 100 else ".2f"
        return f"{statistics.median(ratios):{form}} ({min(ratios):{form}} to {max(ratios):{form}})"


def table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    """Prints a Markdown table."""
    for row in [header, ["---"] * len(header), *rows]:
        print(f"| {' | '.join(row)} |")
    print()


def report(it: Rounds) -> None:
    """Prints the three tables."""
    table(["measure", "target", "measured"], [
        ["checked steps a second on `dense-64`, one core, over Redex's on `dense-4`", "20,000",
         it.ratio("dense-64", "redex")],
        ["the same for a RelJ hunt, generation included", "10,000", it.ratio("relj", "redex")],
        ["time with incremental checks over time with none, on `dense-256`", "at most 3",
         it.ratio("unchecked", "dense-256")],
        ["cost of a step on `dense-256` over `dense-64`", "at most 2", it.ratio("dense-64", "dense-256")],
        ["cost of a step on `deep-100000` over `deep-10000`", "at most 2", it.ratio("deep-10000", "deep-100000")],
        ["RelJ cases a second on two cores over one", "at least 1.8", it.ratio("two cores", "relj", "cases")],
        ["peak memory on `dense-256`", "under 200 MB", it.megabytes("dense-256")],
        ["peak memory on `deep-100000`", "under 200 MB", it.megabytes("deep-100000")],
    ])
    print(f"Redex took {it.rate('redex'):.0f} steps a second, and Soundstep {it.rate('dense-64'):,.0f} on `dense-64`.\n")
    table(["hunt, one core", "cases a second", "steps a second"],
          [[f"`{name}`", f"{it.rate(name, 'cases'):,.0f}", f"{it.rate(name):,.0f}"] for name in CALCULI])
    table(["work", "speed with `imbl` over speed with `im`"],
          [[label, it.ratio(f"imbl {name}", name)]
           for name, label in [("dense-256", "`dense-256`"), ("deep-100000", "`deep-100000`"), ("relj", "RelJ hunt")]])


def main() -> None:
    """Builds, measures and prints."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=7, help="runs of each measurement (default: 7)")
    parser.add_argument("--seconds", type=int, default=4, help="length of each hunt (default: 4)")
    options = parser.parse_args()
    if options.rounds < 1 or options.seconds < 1:
        parser.error("--rounds and --seconds must be at least 1")
    if not (shutil.which("racket") and shutil.which("raco")):
        sys.exit("The benchmark needs Racket, which brings Redex. On Debian: apt-get install racket")
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        imbl = build(scratch, "imbl", ["--no-default-features", "--features", "relj,imbl"])
        binary = build(scratch, "im", [])
        jobs = {"redex": redex(scratch), "unchecked": run(binary, "dense-256", "off")}
        jobs |= {name: run(binary, name) for name in ["dense-64", "dense-256", "deep-10000", "deep-100000"]}
        jobs |= {f"imbl {name}": run(imbl, name) for name in ["dense-256", "deep-100000"]}
        jobs |= {"imbl relj": hunt(imbl, "relj", 1, options.seconds), "two cores": hunt(binary, "relj", 2, options.seconds)}
        jobs |= {name: hunt(binary, name, 1, options.seconds) for name in CALCULI}
        report(Rounds([{name: job() for name, job in jobs.items()} for _ in range(options.rounds)]))


if __name__ == "__main__":
    main()
