#!/usr/bin/env python3
"""Measures what ten times the input costs in time and memory, and how long each definition takes to load.

It prints two tables of docs/performance.md. Times are CPU seconds of whole processes.
"""

import argparse
import statistics
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from common import MODELS, ROOT, build, table, timed

ROUNDS = 5
TARGET = 15
DEFINITIONS = ROOT / "examples" / "definitions"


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


def balanced(count: int, leaf: str, start: int = 0) -> str:
    """A sum of so many leaves, which nests only as deep as it must."""
    if count == 1:
        return leaf.replace("#", str(start))
    return f"({balanced(count // 2, leaf, start)} + {balanced(count - count // 2, leaf, start + count // 2)})"


def classes(count: int) -> str:
    return each(count, "class C# extends Object { Object f; C# m(Object x) { return new C#(x); } }\n") + "new Object()"


@dataclass(frozen=True)
class Family:
    """Programs of one shape, and the smaller of the two sizes that are compared."""

    name: str
    extension: str
    size: int
    source: Callable[[int], str]


FAMILIES = [
    Family("terms of a sum in `refs`", "refs", 1_000, lambda it: balanced(it, "(λx:Int. !(ref (x + #))) 1")),
    Family("nested applications in `refs`", "refs", 390, lambda it: each(it, "(λx:Int. #) (") + "0" + ")" * it),
    Family("nested binders in `refs`", "refs", 190, lambda it: each(it, "(λx#:Int. ") + "x0" + ") 1" * it),
    Family("terms of a sum in `subtyping`", "subtyping", 500,
           lambda it: balanced(it, "(λr:{a : Int}. r.a) {a = #, b = 0}")),
    Family("nested calls in `subtyping`", "subtyping", 390, lambda it: each(it, "(λx:Top. #) (") + "0" + ")" * it),
    Family("nested `let`s in `ml`", "ml", 390, lambda it: each(it, "let f# = λx. x in ") + "f0 f1 1"),
    Family("classes in `fj`", "fj", 200, classes),
    Family("`always` statements in Babelsberg", "bbb", 3_000, constraints),
    Family("calls of a repeated method in Mungo", "mg", 3_000, ambiguous_calls),
    Family("sides of a parallel in Mungo", "mg", 300, wide_parallel),
    Family("chained updates in imp-sigma", "sigma", 3_000, chained_updates),
]


def row(binary: Path, scratch: Path, family: Family) -> list[str]:
    """The family's line of the table. Each ratio is taken within a round. A definition's programs are only checked."""
    files = [scratch / f"{size}.{family.extension}" for size in (family.size, 10 * family.size)]
    for file in files:
        file.write_text(family.source(int(file.stem)), encoding="utf-8")
    definition = DEFINITIONS / f"{family.extension}.calculus"
    command: list[str | Path] = ["check", "--calculus", definition] if definition.exists() else ["run"]
    rounds = [[timed([binary, *command, file, "--format", "json"]) for file in files] for _ in range(ROUNDS)]
    time = statistics.median(large.cpu_seconds / small.cpu_seconds for small, large in rounds)
    memory = statistics.median(large.megabytes / small.megabytes for small, large in rounds)
    seconds = statistics.median(large.cpu_seconds for _, large in rounds)
    verdict = "met" if max(time, memory) <= TARGET else "missed"
    sizes = f"{family.size:,} and {10 * family.size:,}"
    return [family.name, sizes, f"{time:.1f}", f"{memory:.1f}", f"{seconds:.2f} s", verdict]


def loading(binary: Path, folder: Path) -> list[str]:
    """How long the folder's definitions take to read, compile and answer a trivial question."""

    def milliseconds(file: Path) -> float:
        question: list[str | Path] = [binary, "query", file, "1 < 2", "--format", "json"]
        return 1000 * statistics.median(timed(question).cpu_seconds for _ in range(ROUNDS))

    times = {file.stem: milliseconds(file) for file in sorted(folder.glob("*.calculus"))}
    slowest = max(times, key=lambda it: times[it])
    median = statistics.median(times.values())
    return [f"`{folder.relative_to(ROOT)}/`", str(len(times)), f"{median:.0f} ms", f"{times[slowest]:.0f} ms, `{slowest}`"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--binary", type=Path, help="a build to measure (default: a new one)")
    parser.add_argument("--definitions", action="store_true", help="leave out the built-in calculi")
    options = parser.parse_args()
    families = [it for it in FAMILIES if (DEFINITIONS / f"{it.extension}.calculus").exists() or not options.definitions]
    with tempfile.TemporaryDirectory() as scratch:
        binary = options.binary or build(Path(scratch), "soundstep", [])
        table(["folder", "definitions", "median", "slowest"],
              [loading(binary, it) for it in (DEFINITIONS, MODELS, ROOT / "definitions")])
        table(["family", "sizes", "time ratio", "memory ratio", "larger run", f"at most {TARGET}"],
              [row(binary, Path(scratch), it) for it in families])


if __name__ == "__main__":
    main()
