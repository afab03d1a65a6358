#!/usr/bin/env python3
"""Times the release build beside svg2gcode, as whole processes, on the SVG files given as arguments.

svg2gcode installs with `cargo install --locked svg2gcode-cli@0.0.18`.
"""

import re
import subprocess
import sys
import time
from pathlib import Path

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


def run(command: list[str]) -> tuple[float, bytes]:
    """The seconds that a command takes, and what it prints."""
    start = time.perf_counter()
    output = subprocess.run(command, check=True, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL).stdout
    return time.perf_counter() - start, output


def feed_moves(program: bytes) -> int:
    moves, code = 0, 0
    for word in re.findall(rb"^(?:G0?([0-3]) ?)?[XY]", program, re.MULTILINE):
        code = int(word) if word else code
        moves += code > 0
    return moves


def main(files: list[str]) -> None:
    best: dict[str, list[tuple[float, bytes]]] = {name: [] for name in COMMANDS}
    for file in files:
        rounds = [{name: run([*command, file]) for name, command in COMMANDS.items()} for _ in range(RUNS)]
        for name, results in best.items():
            results.append(min(one_round[name] for one_round in rounds))
    for name, results in best.items():
        seconds, programs = sum(seconds for seconds, _ in results), b"".join(program for _, program in results)
        print(f"{name:26}{feed_moves(programs):8} moves{len(programs) / 1000:8.0f} kB{seconds:8.3f} s")


if __name__ == "__main__":
    main(sys.argv[1:]) if sys.argv[1:] else sys.exit(__doc__)
