#!/usr/bin/env python3
"""Measures what ten times the input costs in time and memory, and prints a table of docs/performance.md."""

import argparse
import statistics
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from speed import build, timed

ROUNDS = 5
TARGET = 15


def each(count: int, part: str, between: str = "") -> str:
    """`part` for each number below `count`, which stands for `#`."""
    return between.join(part.replace("#", str(number)) for number in range(count))


def constraints(count: int) -> str:
    return f"i := 0; x := 0; while i < {count} do {{ always x >= 0; i := i + 1 }}"


def ambiguous_calls(count: int) -> str:
    return f"""
        class C[{{go; rec X.{{m; X m; {{m; X}} a; end}} go; rec Y.{{m; Y b; end}}}}] {{
            void go() {{ unit }} void m() {{ unit }} void a() {{ unit }} void b() {{ unit }}
        }}
        class main[{{main; end}}] {{ C c void main() {{ c = new C; c.go(); {each(count, "c.m(); ")}c.b() }} }}"""


def wide_parallel(count: int) -> str:
    return f"""
        class A[({each(count, "{m#; end}", " | ")}).end] {{ {each(count, "void m#() { unit } ")}}}
        class main[{{main; end}}] {{ A a void main() {{ a = new A; {each(count, "a.m#()", "; ")} }} }}"""


def chained_updates(count: int) -> str:
    return f"let o = [{each(count, 'l# = 0', ', ')}] in {each(count, 'let o = o.l# := 1 in ')}o.l0"


@dataclass(frozen=True)
class Family:
    """Programs of one shape, and the smaller of the two sizes that are compared."""

    name: str
    extension: str
    size: int
    source: Callable[[int], str]


FAMILIES = [
    Family("`always` statements in Babelsberg", "bbb", 3_000, constraints),
    Family("calls of a repeated method in Mungo", "mg", 3_000, ambiguous_calls),
    Family("sides of a parallel in Mungo", "mg", 300, wide_parallel),
    Family("chained updates in imp-sigma", "sigma", 3_000, chained_updates),
]


def row(binary: Path, scratch: Path, family: Family) -> str:
    """The family's line of the table. Each ratio is taken within a round."""
    files = [scratch / f"{size}.{family.extension}" for size in (family.size, 10 * family.size)]
    for file in files:
        file.write_text(family.source(int(file.stem)))
    rounds = [[timed([binary, "run", file, "--format", "json"]) for file in files] for _ in range(ROUNDS)]
    time = statistics.median(large.seconds / small.seconds for small, large in rounds)
    memory = statistics.median(large.megabytes / small.megabytes for small, large in rounds)
    seconds = statistics.median(large.seconds for _, large in rounds)
    verdict = "met" if max(time, memory) <= TARGET else "missed"
    sizes = f"{family.size:,} and {10 * family.size:,}"
    return f"| {family.name} | {sizes} | {time:.1f} | {memory:.1f} | {seconds:.2f} s | {verdict} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--binary", type=Path, help="a build to measure [default: a new release build]")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        binary = arguments.binary or build(Path(folder), "soundstep", [])
        print(f"| family | sizes | time ratio | memory ratio | larger run | at most {TARGET} |")
        print("| --- | --- | ---: | ---: | ---: | --- |")
        for family in FAMILIES:
            print(row(binary, Path(folder), family), flush=True)


if __name__ == "__main__":
    main()
