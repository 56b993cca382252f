#!/usr/bin/env python3
"""Times Soundstep beside PLT Redex, and prints the tables in docs/performance.md.

Redex comes with Racket. Run this on a quiet machine with at least two cores. It takes about ten
minutes after its builds.
"""

import argparse
import statistics
import tempfile
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path

from common import MODELS, PEERS, ROOT, Command, Timing, build, objects, racket, table, timed

CALCULI = ["relj", "relj-fool", "imp-sigma", "mungo", "babelsberg"]
WORKLOADS = PEERS / "workloads"
STLC = MODELS / "stlc.calculus"
REFS = ROOT / "examples" / "definitions" / "refs.calculus"
RELJ = ROOT / "definitions" / "relj-extras.calculus"

DEPTHS = ("input.between(1, 4) as isize", "input.between(1, 7) as isize")

Job = Callable[[], Timing]


def on_cpu(timing: Timing) -> Timing:
    """The timing of work on one core, less the time in which others had that core."""
    return replace(timing, seconds=timing.cpu_seconds)


def run(binary: Path, file: Path, *flags: str | Path) -> Job:
    """`soundstep run` on a program."""
    return lambda: on_cpu(timed([binary, "run", file, *flags, "--format", "json"]))


def hunt(binary: Path, calculus: str | Path, seconds: int, *flags: str) -> Job:
    """`soundstep hunt`, with its report. It is timed on one core, or by the clock if the flags give `--jobs`."""

    def job() -> Timing:
        with tempfile.TemporaryDirectory() as out:
            usual = ["--seed", "1", "--time", f"{seconds}s", "--out", out, "--format", "json"]
            timing = timed([binary, "hunt", calculus, *(flags or ["--jobs", "1"]), *usual])
            return timing if flags else on_cpu(timing)

    return job


def twice(job: Job) -> Job:
    """Two processes at once, as one timing."""

    def both() -> Timing:
        with ThreadPoolExecutor(2) as pool:
            one, other = pool.map(lambda _: job(), range(2))
        return replace(one, result={"cases": (one.rate("cases") + other.rate("cases")) * one.seconds})

    return both


def redex(script: Command, workload: str) -> Job:
    """Redex by its own count of CPU time, which leaves out start-up."""

    def job() -> Timing:
        timing = timed([*script, WORKLOADS / workload])
        return replace(timing, seconds=timing.result["seconds"])

    return job


def less(long: Job, short: Job) -> Job:
    """The steps and the time that one job takes beyond another's."""

    def job() -> Timing:
        little, more = short(), long()
        steps = more.result["steps"] - little.result["steps"]
        return replace(more, seconds=more.seconds - little.seconds, result={"steps": steps})

    return job


def marginal(binary: Path, scratch: Path, name: str, setting: Callable[[str], str]) -> Job:
    """The steps of one loop in some setting, less the time and the steps that the setting takes by itself."""
    jobs = []
    for doublings in (12, 1):
        loop = f"(λtwice:(Int -> Int) -> Int -> Int. {'twice (' * doublings}λn:Int. n + 1{')' * doublings} 0)"
        file = scratch / f"{name}-{doublings}.refs"
        file.write_text(setting(f"{loop} (λf:Int -> Int. λn:Int. f (f n))"), encoding="utf-8")
        jobs.append(run(binary, file, "--calculus", REFS))
    return less(*jobs)


def beside_cells(count: int) -> Callable[[str], str]:
    """A setting in which so many cells are made first."""
    return lambda loop: f"{' + '.join(f'!(ref {it})' for it in range(count))} + {loop}"


def inside_sums(count: int) -> Callable[[str], str]:
    """A setting in which so many additions wait around the redex."""
    return lambda loop: loop + "".join(f" + {it}" for it in range(count))


def beside_sums(count: int) -> Callable[[str], str]:
    """A setting in which a term of so many additions waits beside the redex."""
    return lambda loop: f"(λa:Int. λb:Int. {' + '.join(map(str, range(count)))}) ({loop})"


def deeper_example(scratch: Path) -> Path:
    """A build of examples/stlc whose terms are about as large as the definition's. Cargo finds it only under examples/."""
    source, copy = (ROOT / "examples" / "stlc" / "main.rs").read_text(encoding="utf-8"), ROOT / "examples" / "deeper.rs"
    assert source.count(DEPTHS[0]) == 1, "the example no longer draws its depth so"
    copy.write_text(source.replace(*DEPTHS), encoding="utf-8")
    try:
        return build(scratch, "stlc", ["--example", "deeper"])
    finally:
        copy.unlink()


def mean_size(binary: Path, calculus: str | Path) -> float:
    """The atoms and pairs of parentheses in a generated s-expression."""
    cases = objects([binary, "sample", calculus, "--seed", "1", "--count", "2000", "--format", "json"])
    return statistics.mean(len(it["source"].replace("(", "( ").split()) for it in cases)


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


def report_definitions(it: Rounds, sizes: tuple[float, float]) -> None:
    """Prints the table for definition files."""
    table(["measure, on one core, every step checked", "target", "measured"], [
        ["steps a second of `stlc.calculus` on `twice-15`, over Redex's on `twice-8`", "1,000",
         it.ratio("twice-15", "redex stlc")],
        ["steps a second of the RelJ definition on `dense-4`, over Redex's", "1,000", it.ratio("dense-4", "redex")],
        ["the same, less the time to load the definition", "1,000", it.ratio("dense-4 loaded", "redex")],
        [f"cases a second of `stlc.calculus` (mean size {sizes[0]:.0f}), over the Rust example's ({sizes[1]:.0f})",
         "at least 0.25", it.ratio("derived", "by hand", "cases")],
        ["cost of a step of `refs.calculus` beside 256 cells, over 16", "at most 2", it.ratio("16 cells", "256 cells")],
        ["cost of that step beside a term of 3,000 sums, over 300", "at most 2", it.ratio("300 beside", "3000 beside")],
        ["cost of that step inside 300 sums, over 30", "at most 2", it.ratio("30 sums", "300 sums")],
    ])


def report(it: Rounds) -> None:
    """Prints the three tables for the built-in calculi."""
    table(["measure", "target", "measured"], [
        ["checked steps a second on `dense-64`, one core, over Redex's on `dense-4`", "20,000",
         it.ratio("dense-64", "redex")],
        ["the same for a RelJ hunt, generation included", "15,000", it.ratio("relj", "redex")],
        ["time with incremental checks over time with none, on `dense-256`", "at most 3",
         it.ratio("unchecked", "dense-256")],
        ["cost of a step on `dense-256` over `dense-64`", "at most 2", it.ratio("dense-64", "dense-256")],
        ["cost of a step on `deep-100000` over `deep-10000`", "at most 2", it.ratio("deep-10000", "deep-100000")],
        ["RelJ cases a second on two threads, over two separate processes", "at least 0.9",
         it.ratio("two threads", "two processes", "cases")],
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
    parser.add_argument("--only", choices=["definitions", "built-in"], help="measure one of the two (default: both)")
    parser.add_argument("--binary", type=Path, help="a build to measure (default: a new one)")
    parser.add_argument("--example", type=Path, help="a build of examples/stlc to compare with (default: a new one)")
    parser.add_argument("--imbl", type=Path, help="a build with that feature to compare with (default: a new one)")
    options = parser.parse_args()
    if options.rounds < 1 or options.seconds < 1:
        parser.error("--rounds and --seconds must be at least 1")
    with tempfile.TemporaryDirectory() as folder:
        scratch, seconds = Path(folder), options.seconds
        jobs = {"redex": redex(racket(scratch, "relj.rkt"), "dense-4.sexp")}
        binary = options.binary or build(scratch, "soundstep", [])
        if options.only != "built-in":
            example = options.example or deeper_example(scratch)
            jobs |= {
                "redex stlc": redex(racket(scratch, "stlc-steps.rkt"), "twice-8.stlc"),
                "twice-15": run(binary, WORKLOADS / "twice-15.stlc", "--calculus", STLC),
                "dense-4": run(binary, WORKLOADS / "dense-4.relj-extras", "--calculus", RELJ),
                "derived": hunt(binary, STLC, seconds),
                "by hand": hunt(example, "stlc", seconds),
            }
            jobs |= {f"{it} cells": marginal(binary, scratch, f"cells-{it}", beside_cells(it)) for it in (16, 256)}
            jobs |= {f"{it} sums": marginal(binary, scratch, f"sums-{it}", inside_sums(it)) for it in (30, 300)}
            jobs |= {f"{it} beside": marginal(binary, scratch, f"beside-{it}", beside_sums(it)) for it in (300, 3000)}
            (scratch / "empty").write_text("{} main { ε return 0; }", encoding="utf-8")
            jobs["dense-4 loaded"] = less(jobs["dense-4"], run(binary, scratch / "empty", "--calculus", RELJ))
        if options.only != "definitions":
            imbl = options.imbl or build(scratch, "imbl", ["--no-default-features", "--features", "relj,imbl,mimalloc"])
            jobs |= {it: run(binary, WORKLOADS / f"{it}.relj") for it in ["dense-64", "dense-256", "deep-10000", "deep-100000"]}
            jobs |= {f"imbl {it}": run(imbl, WORKLOADS / f"{it}.relj") for it in ["dense-256", "deep-100000"]}
            jobs |= {it: hunt(binary, it, seconds) for it in CALCULI}
            jobs |= {
                "unchecked": run(binary, WORKLOADS / "dense-256.relj", "--checks", "off"),
                "imbl relj": hunt(imbl, "relj", seconds),
                "two threads": hunt(binary, "relj", seconds, "--jobs", "2"),
                "two processes": twice(hunt(binary, "relj", seconds, "--jobs", "1")),
            }
        rounds = Rounds([{name: job() for name, job in jobs.items()} for _ in range(options.rounds)])
        if options.only != "built-in":
            report_definitions(rounds, (mean_size(binary, STLC), mean_size(example, "stlc")))
        if options.only != "definitions":
            report(rounds)


if __name__ == "__main__":
    main()
