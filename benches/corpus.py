#!/usr/bin/env python3
"""Runs every drawing of the corpus through each kind of job, and prints the slowest and the largest of each kind.

Takes the corpus's folder. Fails if a job ends in any error but that there is nothing to cut, or does not end.
"""

import os
import subprocess
import sys
import threading
import time
from pathlib import Path

BINARY: Path = Path(__file__).resolve().parent.parent / "target/release/arcwright"
# Seconds after which a job is taken to hang: ten times what any should take.
PATIENCE: float = 100
POCKET: str = "-m grbl-mill --operation pocket --tool-diameter 3 --depth 3"
JOBS: dict[str, str] = {
    "profile with tabs": "-m grbl-mill --tool-diameter 3 --depth 3 --tabs 4",
    "pocket": POCKET,
    "hatch": "--operation hatch --hatch-spacing 0.1",
    "carving": "-m grbl-mill --operation vcarve --tool-angle 90 --tool-diameter 12",
    "adaptive pocket": f"{POCKET} --engagement 60",
}
AT_THEIR_OWN_SIZE: dict[str, str] = {"dxf/fusion-mearm-v2.dxf": POCKET, "slow/openclipart-overlaps.svg": "--kerf 0.2"}


def run(drawing: Path, flags: str) -> tuple[float, float]:
    """The seconds and the megabytes that a job takes."""
    start = time.perf_counter()
    command = [str(BINARY), "cut", str(drawing), "--quiet", *flags.split()]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as job:
        timer = threading.Timer(PATIENCE, job.kill)
        timer.start()
        messages = job.stderr.read() if job.stderr else ""
        _, status, usage = os.wait4(job.pid, 0)
        timer.cancel()
    if status != 0 and "nothing to cut" not in messages:
        sys.exit(f"{drawing.name} {flags}: {messages or 'it did not end'}")
    return time.perf_counter() - start, usage.ru_maxrss / 1000


def main(corpus: Path) -> None:
    drawings = sorted(drawing for kind in ("svg", "dxf", "pdf", "slow") for drawing in (corpus / kind).iterdir())
    for name, flags in JOBS.items():
        results = {drawing.name: run(drawing, f"{flags} --width 300") for drawing in drawings}
        slowest = max(results.items(), key=lambda item: item[1][0])
        largest = max(results.items(), key=lambda item: item[1][1])
        print(f"{name:20}{slowest[1][0]:6.2f} s {slowest[0]:32}{largest[1][1]:5.0f} MB {largest[0]}")
    for drawing_name, flags in AT_THEIR_OWN_SIZE.items():
        seconds, megabytes = run(corpus / drawing_name, flags)
        print(f"{'at its own size':20}{seconds:6.2f} s {drawing_name:32}{megabytes:5.0f} MB")


if __name__ == "__main__":
    main(Path(sys.argv[1])) if len(sys.argv) == 2 else sys.exit(__doc__)
