"""What the benchmarks share: building, timing a command, and printing a table."""

import json
import os
import shutil
import subprocess
import sys
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
PEERS = ROOT / "bench" / "peers"
MODELS = ROOT / "examples" / "redex-benchmark"

Command = Sequence[str | Path]


@dataclass(frozen=True)
class Timing:
    """One command, from its start to its end."""

    seconds: float
    cpu_seconds: float
    megabytes: float
    result: dict[str, Any]

    def rate(self, key: str) -> float:
        """The steps or cases a second."""
        return float(self.result[key]) / self.seconds


def timed(command: Command, exits: Sequence[int] = (0,)) -> Timing:
    """Runs a command that prints one JSON object. If it has another exit code, the benchmark fails."""
    start = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, encoding="utf-8") as child:
        assert child.stdout is not None
        output = child.stdout.read()
        _, status, usage = os.wait4(child.pid, 0)
    seconds = time.perf_counter() - start
    if os.waitstatus_to_exitcode(status) not in exits or not output:
        sys.exit(f"`{' '.join(map(str, command))}` failed:\n{output[:2000]}")
    kilobytes = usage.ru_maxrss / (1024 if sys.platform == "darwin" else 1)
    return Timing(seconds, usage.ru_utime + usage.ru_stime, kilobytes * 1024 / 1e6, json.loads(output))


def lines(command: Command, given: str = "") -> list[str]:
    """What a command prints, whatever its exit code. If it prints nothing, the benchmark fails."""
    done = subprocess.run(command, input=given, capture_output=True, encoding="utf-8", check=False)
    if not done.stdout:
        sys.exit(f"`{' '.join(map(str, command))}` failed:\n{given[:500]}\n{done.stderr[:2000]}")
    return done.stdout.splitlines()


def objects(command: Command, given: str = "") -> list[dict[str, Any]]:
    """The JSON object on each line that a command prints."""
    return [json.loads(line) for line in lines(command, given)]


def build(scratch: Path, name: str, flags: Sequence[str]) -> Path:
    """A build as it is released, copied so that the next one does not replace it."""
    command = ["cargo", "build", "--profile", "dist", "--locked", "--message-format", "json", *flags]
    built = subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE, text=True)
    binaries = [json.loads(line).get("executable") for line in built.stdout.splitlines()]
    return Path(shutil.copy([path for path in binaries if path][-1], scratch / name))


def racket(scratch: Path, script: str) -> Command:
    """The command that runs one of the scripts for Redex, compiled outside the checkout."""
    if not (shutil.which("racket") and shutil.which("raco")):
        sys.exit("This needs Racket, which brings Redex. On Debian: apt-get install racket")
    for source in PEERS.glob("*.rkt"):
        shutil.copy2(source, scratch)
    subprocess.run(["raco", "make", scratch / script], check=True)
    return ["racket", scratch / script]


def table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    """Prints a Markdown table."""
    for row in [header, ["---"] * len(header), *rows]:
        print(f"| {' | '.join(row)} |")
    print()
