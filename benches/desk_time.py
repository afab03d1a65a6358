#!/usr/bin/env python3
"""Times the release binary on three large jobs: a dense panel, 20,000 letters, and checking a large program.

Takes the folder that has cases/ and corpus/. A second argument names another binary to measure. It needs GNU time.
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

BINARY: Path = Path(__file__).resolve().parent.parent / "target/release/arcwright"
TIME: str = "/usr/bin/time"


class Usage(NamedTuple):
    seconds: float
    processor_seconds: float
    megabytes: float


def measure(name: str, command: list[str | Path], runs: int = 1) -> Usage:
    """Prints and returns the usage of the quickest of some runs of a command."""
    found: list[Usage] = []
    for _ in range(runs):
        start = time.perf_counter()
        done = subprocess.run([TIME, "-f", "%U %S %M", *command], stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, check=False)
        if done.returncode != 0:
            sys.exit(f"{name} failed: {done.stderr.decode()}")
        user, system, kilobytes = map(float, done.stderr.splitlines()[-1].split())
        found.append(Usage(time.perf_counter() - start, user + system, kilobytes / 1000))
    best = min(found)
    print(f"{name:40}{best.seconds:8.2f} s{best.processor_seconds:8.2f} s of processor time{best.megabytes:8.0f} MB", flush=True)
    return best


def main(shared: Path, binary: Path) -> None:
    panel: list[str | Path] = [binary, "cut", shared / "corpus/shop/dense-front-panel.svg"]
    on_the_line = measure("The panel, on the line", panel, runs=3)
    offset = measure("The panel, with a kerf", [*panel, "--kerf", "0.15"], runs=3)
    print(f"The kerf takes {offset.seconds / on_the_line.seconds:.1f} times as long.")
    with tempfile.TemporaryDirectory() as folder:
        letters, hatched = Path(folder) / "letters.svg", Path(folder) / "hatched.nc"
        letters.write_bytes(subprocess.check_output([sys.executable, shared / "cases/machining/letters.py", "20000"]))
        cut: list[str | Path] = [binary, "cut", letters, "--operation"]
        measure("20,000 letters, carved", [*cut, "vcarve", "--tool-angle", "60", "-m", "grbl-mill"])
        measure("20,000 letters, hatched", [*cut, "hatch", "-o", hatched])
        measure(f"Checking that program of {hatched.stat().st_size / 1e6:.0f} MB", [binary, "check", hatched])


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]) if sys.argv[2:] else BINARY) if sys.argv[1:] else sys.exit(__doc__)
