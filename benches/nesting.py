#!/usr/bin/env python3
"""Measures nesting with the release binary: its density, its time and its memory.

Takes the folder that has corpus/ and judge/. Fails if a layout is invalid, or if the mean density on the four public
instances falls more than two points below sparrow's. With --densities, nothing else is measured.
"""

import json
import math
import os
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path

BINARY: Path = Path(__file__).resolve().parent.parent / "target/release/arcwright"
# The densities, in percent, that sparrow 0.10 reaches in 10 s on two cores.
SPARROW: dict[str, float] = {"albano": 86.8, "shirts": 85.9, "swim": 74.4, "trousers": 89.7}
# The most points by which the mean may fall short of that.
SHORTFALL: float = 2.0


def densities(shared: Path, effort: str) -> float:
    """Prints the judge's figures for each instance, and returns the mean density."""
    found: list[float] = []
    for name in SPARROW:
        instance = shared / f"corpus/nesting/{name}.json"
        command = [sys.executable, shared / "judge/nest.py", instance, "--binary", BINARY, "--effort", effort]
        result = json.loads(subprocess.run(list(map(str, command)), capture_output=True, check=False).stdout)
        if result["faults"]:
            sys.exit(f"{name}: {result['faults']}")
        print(f"{name:10}{effort:8}{result['density']:6.2f} %{result['seconds']:6.1f} s")
        found.append(result["density"])
    return sum(found) / len(found)


def part(kind: int) -> str:
    """Returns a drawing of a seeded part: a lobed outline of curves, with a hole in every other kind."""
    seeded = random.Random(kind)
    width, height, corners = seeded.uniform(20, 75), seeded.uniform(15, 45), seeded.randint(5, 12)
    points: list[complex] = []
    for corner in range(corners):
        angle, reach = math.tau * corner / corners, seeded.uniform(0.6, 1.0)
        points.append(complex(100 + width * reach * math.cos(angle), 100 + height * reach * math.sin(angle)))
    middles = [(point + points[(index + 1) % corners]) / 2 for index, point in enumerate(points)]
    curves = "".join(f"Q{a.real:.3f} {a.imag:.3f} {b.real:.3f} {b.imag:.3f}" for a, b in zip(points, middles))
    hole = f'<circle cx="100" cy="100" r="{0.3 * min(width, height):.2f}"/>' if kind % 2 else ""
    return (
        '<svg xmlns="http://www.w3.org/2000/svg" width="200mm" height="200mm" viewBox="0 0 200 200" fill="none"'
        f' stroke="red"><path d="M{middles[-1].real:.3f} {middles[-1].imag:.3f}{curves}Z"/>{hole}</svg>'
    )


def measure(title: str, drawings: list[Path], flags: str) -> None:
    """Cuts the drawings, which must verify with no warning, and prints the cost and the result."""
    with tempfile.TemporaryDirectory() as folder:
        outputs = ["-o", f"{folder}/out.nc", "--report", f"{folder}/out.json", "--quiet", "--strict"]
        start = time.perf_counter()
        with subprocess.Popen([str(BINARY), "cut", *map(str, drawings), *flags.split(), *outputs]) as job:
            _, status, usage = os.wait4(job.pid, 0)
        seconds = time.perf_counter() - start
        if status != 0:
            sys.exit(f"{title} failed")
        last = json.loads(max(Path(folder).glob("*.json")).read_text())["sheet"]
    used = f"{last['sheets']} sheets, the last to X{last['used_length']:.0f}"
    print(f"{title:28}{seconds:6.1f} s{usage.ru_maxrss / 1000:5.0f} MB  {used}")


def main(shared: Path, only_densities: bool) -> None:
    mean, sparrow = densities(shared, "normal"), sum(SPARROW.values()) / len(SPARROW)
    print(f"mean {mean:.2f} %, and sparrow's {sparrow:.2f} %")
    if mean < sparrow - SHORTFALL:
        sys.exit("the mean density is too low")
    if only_densities:
        return
    print(f"mean {densities(shared, 'quick'):.2f} %")
    kit = sorted((shared / "corpus/shop").glob("kit-*.svg"))
    measure("three keyboard cases", kit, "--sheet 600x400 --copies 3 --kerf 0.15")
    with tempfile.TemporaryDirectory() as folder:
        drawings = [Path(folder, f"{kind}.svg") for kind in range(20)]
        for kind, drawing in enumerate(drawings):
            drawing.write_text(part(kind))
        for flags in ["--sheet 2440x1220", "--sheet 600x400", "--sheet 2440x1220 --rotations any"]:
            measure(f"500 parts, {flags[8:]}", drawings, f"{flags} --copies 25 --kerf 0.15")


if __name__ == "__main__":
    main(Path(sys.argv[1]), "--densities" in sys.argv) if len(sys.argv) > 1 else sys.exit(__doc__)
