#!/usr/bin/env python3
"""Times the release build beside svg2gcode, as whole processes, on the SVG files given as arguments.

svg2gcode installs with `cargo install --locked svg2gcode-cli@0.0.18`.
"""

import subprocess
import sys
import time
from pathlib import Path

RUNS: int = 5
ARCWRIGHT: str = str(Path(__file__).resolve().parent.parent / "target/release/arcwright")
# Each prints to a pipe: svg2gcode does not buffer its files, and would be timed on that.
COMMANDS: dict[str, list[str]] = {
    "svg2gcode": ["svg2gcode", "--tolerance", "0.01", "--circular-interpolation", "true"],
    "arcwright --method biarc": [ARCWRIGHT, "cut", "--method", "biarc"],
    "arcwright": [ARCWRIGHT, "cut"],
    "arcwright --compact": [ARCWRIGHT, "cut", "--compact"],
}


def run(command: list[str]) -> tuple[float, int]:
    """The seconds that a command takes, and the bytes that it prints."""
    start = time.perf_counter()
    output = subprocess.run(command, check=True, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL).stdout
    return time.perf_counter() - start, len(output)


def main(files: list[str]) -> None:
    seconds = dict.fromkeys(COMMANDS, 0.0)
    sizes = dict.fromkeys(COMMANDS, 0)
    for file in files:
        rounds = [{name: run([*command, file]) for name, command in COMMANDS.items()} for _ in range(RUNS)]
        for name in COMMANDS:
            least, size = min(results[name] for results in rounds)
            seconds[name] += least
            sizes[name] += size
    for name in COMMANDS:
        print(f"{name:26}{seconds[name]:8.3f} s{sizes[name] / 1000:10.0f} kB")


if __name__ == "__main__":
    main(sys.argv[1:]) if sys.argv[1:] else sys.exit(__doc__)
