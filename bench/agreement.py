#!/usr/bin/env python3
"""Checks that the definitions in examples/redex-benchmark state the same problems as PLT Redex's models.

Each bug's known counterexample must fail with that bug, and not without it. Then both tools judge the same cases:
ours, Redex's own, and ours with one part replaced. They must agree on what is accepted, on how it ends, on the
value, and on the number of steps. Each case on which they differ is printed, and the exit code is then 1.
"""

import argparse
import random
import re
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Union

from common import MODELS, Command, build, lines, objects, racket, table

NAMES = ["stlc", "poly-stlc", "stlc-sub", "let-poly", "list-machine", "rbtrees", "delim-cont", "rvm"]
FUEL = 60
# Cases that are left out, for a difference that examples/redex-benchmark/README.md lists.
LISTED = {"rvm": r"\(indirect |\(quote (val|ref|void)\)", "delim-cont": r"(?<! ·)\)$|\(\(cons (\S+) \1\) ="}

Sexp = Union[str, list["Sexp"]]
Result = dict[str, Any]


def read(text: str) -> Sexp:
    """An s-expression."""
    stack: list[list[Sexp]] = [[]]
    for token in re.findall(r'"(?:\\.|[^"\\])*"|[()]|[^\s()]+', text):
        if token == "(":
            stack.append([])
        else:
            done = stack.pop() if token == ")" else token
            stack[-1].append(done)
    return stack[0][0]


def show(term: Sexp) -> str:
    return term if isinstance(term, str) else f"({' '.join(map(show, term))})"


def parts(term: Sexp) -> Iterator[tuple[list[Sexp], int]]:
    """Each proper part, as its parent and its position."""
    for at, child in enumerate(term if isinstance(term, list) else []):
        assert isinstance(term, list)
        yield term, at
        yield from parts(child)


def near_miss(cases: list[str], dice: random.Random) -> str:
    """A case with one part replaced by what another case has at a like place."""
    term, donor = read(dice.choice(cases)), read(dice.choice(cases))
    places = list(parts(term))
    if places:
        parent, at = dice.choice(places)
        alike = [it[at] for it, there in [*places, *parts(donor)] if there == at and len(it) == len(parent)]
        parent[at] = read(show(dice.choice([it for it in alike if it != parent[at]] or alike)))
    return show(term)


def shape(value: str) -> str:
    """A value, apart from what the tools name differently: variables, tags, keys and closures."""
    value = re.sub(r"\((tag|key) #\d+\)|\b(tag|key)\d*\b", "token", show(read(value)) if value[0] in "('" else value)
    value = re.sub(r"^\(clos .*|^closure.*", "closure", value)
    words = "λ|int|list|let|nil|cons|hd|tl|map|new|get|set|void|unit|Num|Bool|Unit|List|Mark|Prompt|token|closure"
    return re.sub(rf"(?<![^\s(])(?!(?:{words})[\s)]|(?:{words})$)[^\W\d][\w:^«»]*( ?\^)*", "_", value)


@dataclass(frozen=True)
class Model:
    """One of our definitions."""

    binary: Path
    name: str

    @property
    def file(self) -> Path:
        return MODELS / f"{self.name}.calculus"

    def sample(self, count: int) -> list[str]:
        rows = objects([self.binary, "sample", self.file, "--count", str(count), "--seed", "1", "--format", "json"])
        return [show(read(row["source"].split(" = ", 1)[1] if row.get("claim") else row["source"])) for row in rows]

    def answers(self, formula: str, *flags: str) -> list[dict[str, str]]:
        [reply] = objects([self.binary, "query", self.file, formula, "--all", "--format", "json", *flags])
        return list(reply.get("answers", []))

    def run(self, source: str, *flags: str) -> Result:
        return objects([self.binary, "run", "-", "--calculus", self.file, "--format", "json", *flags], source)[0]

    def end(self, case: str) -> Result:
        """What redex-ends.rkt says, by our rules."""
        if self.name == "rbtrees":
            found = self.answers(f"{case} spans n1 to n2 at h and t = insert((s (s O)), {case})")
            return {"end": "value", "value": found[0]["t"]} if found else {"end": "rejected"}
        ran = self.run(case, "--fuel", str(FUEL), "--checks", "off")
        return {**ran, "end": "stuck" if ran["outcome"] == "violation" else ran["outcome"]}

    def fails(self, case: str, *flags: str) -> bool:
        """Whether the case breaks a claim, as a program or as an instance."""
        claim, instances = "totality", []
        if self.name == "rbtrees":
            claim = "insertion"
            instances = self.answers(f"t = {case} and t spans n1 to n2 at h and n ≺ (s (s n2)) and n1 ≺ (s (s n))", *flags)
        elif self.run(case, "--fuel", "200", *flags)["outcome"] == "violation":
            return True
        elif self.name == "stlc-sub":
            claim, instances = "substitution", self.answers(f"P = {case} and • ⊢ P : τ", *flags)
        elif self.name in ("let-poly", "rvm"):
            instances = [{"e" if self.name == "rvm" else "M": case}]
        texts = ["".join(f"{name} = {value}\n" for name, value in it.items()) for it in instances]
        return any(self.run(text, "--claim", claim, *flags)["outcome"] == "violation" for text in texts)


def difference(model: str, ours: Result, theirs: Result) -> str | None:
    """In what the results differ. Our `rvm` takes other steps than Redex's, so there a cut-off run agrees with any."""
    ends = {ours["end"], theirs["end"]}
    if "rejected" not in ends and ("timeout" in ends or (model == "rvm" and "out-of-fuel" in ends)):
        return None
    if len(ends) > 1:
        return f"{ours['end']} here, {theirs['end']} in Redex"
    if "steps" in theirs and ours["steps"] != theirs["steps"]:
        return "steps"
    same = str if model in ("rbtrees", "list-machine") else shape
    return "value" if "value" in theirs and same(show(read(ours["value"]))) != same(theirs["value"]) else None


def compare(model: Model, ends: Command, count: int) -> list[str]:
    """The model's row of the table."""
    dice, generated = random.Random(1), model.sample(count // 2)
    theirs = lines([*ends, model.name, "--generate", str(count // 10)])
    # Redex's names and numbers may be any of Racket's, and ours are plain.
    plain = [it for it in theirs if not re.search(r'[|\\]|\d[./]\d|\di\b|inf\.|nan\.|e[-+]\d|[^\x20-\x7eλ→·]', it)]
    misses = [near_miss(generated, dice) for _ in range(10 * count)]
    cases = [it for it in dict.fromkeys([*generated, *plain, *misses]) if not re.search(LISTED.get(model.name, "$^"), it)]
    judged = zip(cases, objects([*ends, model.name, str(FUEL), str(count)], "\n".join(cases)))
    results = [(case, result) for case, result in judged if result["end"] != "foreign"]
    differences: Counter[str] = Counter()
    for case, result in results:
        ours = model.end(case)
        if what := difference(model.name, ours, result):
            differences[what] += 1
            print(f"{model.name}: {what}: {case}\n  ours: {ours}\n  Redex: {result}", file=sys.stderr)
    rejected = sum(result["end"] == "rejected" for _, result in results)
    differ = "; ".join(f"{number} {what}" for what, number in differences.most_common())
    return [f"`{model.name}`", f"{len(results):,}", str(rejected), differ or "none"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("models", nargs="*", metavar="MODEL", help=f"some of {', '.join(NAMES)} (default: all)")
    parser.add_argument("--binary", type=Path, help="a build to check (default: a new one)")
    parser.add_argument("--cases", type=int, default=1000, help="for each model (default: 1000)")
    options = parser.parse_args()
    if options.cases < 10 or not set(options.models) <= set(NAMES):
        parser.error("--cases must be at least 10, and each MODEL one of the eight")
    with tempfile.TemporaryDirectory() as folder:
        ends, check = racket(Path(folder), "redex-ends.rkt"), racket(Path(folder), "redex-check.rkt")
        binary = options.binary or build(Path(folder), "soundstep", [])
        known = [line.split("\t") for line in lines([*check, "--known"])]
        rows, agreed = [], True
        for model in (Model(binary, name) for name in options.models or NAMES):
            # Our programs of delim-cont start with an empty store, and the known ones use none of theirs.
            bugs = [(bug, re.sub(r"\((keymT|call/comp) : .*", "·)", case)) for bug, case in known
                    if bug.rpartition("-")[0] == model.name]
            confirmed = sum(model.fails(case, "--mutant", bug) and not model.fails(case) for bug, case in bugs)
            rows.append([*compare(model, ends, options.cases), f"{confirmed} of {len(bugs)}"])
            agreed &= confirmed == len(bugs) and rows[-1][3] == "none"
    table(["model", "cases", "rejected by Redex", "differences", "known counterexamples that fail here"], rows)
    sys.exit(0 if agreed else 1)


if __name__ == "__main__":
    main()
