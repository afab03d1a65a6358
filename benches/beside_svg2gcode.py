#!/usr/bin/env python3
"""Times the release build beside svg2gcode, as whole processes, on the SVG files given as arguments.

svg2gcode installs with `cargo install --locked svg2gcode-cli@0.0.18`.
"""

import re
import resource
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

RUNS: int = 5
# svg2gcode reads every pixel as 1/96 inch, so arcwright is told to do the same.
CUT: list[str] = [str(Path(__file__).resolve().parent.parent / "target/release/arcwright"), "cut", "--dpi", "96"]
# Each prints to a pipe: svg2gcode does not buffer its files, and would be timed on that.
COMMANDS: dict[str, list[str]] = {
    "svg2gcode": ["svg2gcode", "--tolerance", "0.01", "--circular-interpolation", "true"],
    "arcwright --method biarc": [*CUT, "--method", "biarc"],
    "arcwright": CUT,
    "arcwright --compact": [*CUT, "--compact"],
}


class Run(NamedTuple):
    seconds: float
    processor_seconds: float
    program: bytes


def processor_time() -> float:
    """The user and system time of all the child processes that have ended."""
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def run(command: list[str]) -> Run:
    start, used = time.perf_counter(), processor_time()
    output = subprocess.run(command, check=True, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL).stdout
    return Run(time.perf_counter() - start, processor_time() - used, output)


def feed_moves(program: bytes) -> int:
    moves, code = 0, 0
    for word in re.findall(rb"^(?:G0?([0-3]) ?)?[XY]", program, re.MULTILINE):
        code = int(word) if word else code
        moves += code > 0
    return moves


def main(files: list[str]) -> None:
    best: dict[str, list[Run]] = {name: [] for name in COMMANDS}
    for file in files:
        rounds = [{name: run([*command, file]) for name, command in COMMANDS.items()} for _ in range(RUNS)]
        for name, results in best.items():
            runs = [one_round[name] for one_round in rounds]
            results.append(min(runs)._replace(processor_seconds=min(own.processor_seconds for own in runs)))
    totals = {name: [sum(own.seconds for own in runs), sum(own.processor_seconds for own in runs)] for name, runs in best.items()}
    print(f"{'':54}{'wall time':>18}{'processor time':>18}")
    for name, results in best.items():
        programs = b"".join(own.program for own in results)
        times = "".join(f"{own:9.3f} s ({own / peer:.2f})" for own, peer in zip(totals[name], totals["svg2gcode"], strict=True))
        print(f"{name:26}{feed_moves(programs):8} moves{len(programs) / 1000:11.0f} kB{times}")


if __name__ == "__main__":
    main(sys.argv[1:]) if sys.argv[1:] else sys.exit(__doc__)
