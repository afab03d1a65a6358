#!/usr/bin/env python3
"""Compares the release binary's time estimate with the judge's model of GRBL.

Takes the folder that has cases/, corpus/ and judge/. Fails if any estimate is more than 3 % off, or if a job
takes the machine longer than its target.
"""

import json
import math
import subprocess
import sys
import tempfile
import tomllib
from itertools import chain, repeat
from pathlib import Path

ROOT: Path = Path(__file__).resolve().parent.parent
# The largest error that passes, in percent.
MOST_ERROR: float = 3.0
CARVE: str = "--operation vcarve --tool-angle 60 --tool-diameter 12"
# Each job's machine and arguments. SHARED stands for the given folder, and CASES for its cases/machining.
JOBS: list[tuple[str, str]] = [
    ("grbl-mill", f"samples/lettering.svg {CARVE} --step-down 2 --feed 1500"),
    ("grbl-mill", "CASES/plug-rapids.svg --inlay plug --tool-angle 60 --depth 5 --step-down 1.5 --floor-tool-diameter 6"),
    ("grbl-mill", f"CASES/square.svg {CARVE} --depth 6 --step-down 1"),
    ("grbl-mill", "CASES/tray-240.svg --operation pocket --tool-diameter 6 --depth 6 --engagement 60"),
    ("grbl-mill", "CASES/rest-neck.svg --job CASES/rest-neck.toml"),
    ("grbl-laser", "SHARED/corpus/svg/script-font-quadratics.svg --width 150 --operation hatch --feed 6000"),
    ("grbl-laser", "samples/lettering.svg --operation hatch --feed 6000 --overscan 2"),
    ("grbl-laser", "samples/lettering.svg --kerf 0.15 --feed 6000"),
    ("grbl-laser", "samples/coaster.svg --job samples/coaster.toml"),
    ("grbl-laser", "--job samples/kit.toml"),
    ("grbl-mill", "samples/sign.svg --job samples/sign.toml --split-tools"),
    ("grbl-mill", "samples/carved-sign.svg --job samples/carved-sign.toml --split-tools"),
]
# The targets of the first jobs, in the judge's seconds.
TARGETS: list[float] = [150, 750, 1200, 2400, 110, 130, 320]


def output(*command: str | Path) -> str:
    return subprocess.run(list(map(str, command)), cwd=ROOT, stdout=subprocess.PIPE, text=True, check=False).stdout


def times(shared: Path, name: str, program: Path, machine: str) -> tuple[float, float]:
    """Prints and returns a program's estimate and the judge's time."""
    profile = tomllib.loads((ROOT / f"machines/{machine}.toml").read_text())
    limits = [f"--rate={profile['rapid-feed']}", f"--accel={profile['acceleration']}"]
    mode = f"--laser={int(profile['kind'] == 'laser')}"
    judged: float = json.loads(output(sys.executable, shared / "judge/cycle.py", program, *limits, mode))["seconds"]
    with tempfile.TemporaryDirectory() as folder:
        report = Path(folder) / "report.json"
        output(ROOT / "target/release/arcwright", "check", program, "-m", machine, "--quiet", "--report", report)
        own: float = json.loads(report.read_text())["seconds"]
    print(f"{name[:60]:62}{own:9.1f} s{judged:9.1f} s{100 * (own / judged - 1):+7.2f} %")
    return own, judged


def main() -> None:
    shared = Path(sys.argv[1]).resolve()
    results = [times(shared, path.name, path, "grbl-laser") for path in sorted(shared.glob("cases/*/time-*.nc"))]
    for (machine, job), target in zip(JOBS, chain(TARGETS, repeat(math.inf)), strict=False):
        located = [word.replace("CASES", "SHARED/cases/machining").replace("SHARED", str(shared)) for word in job.split()]
        with tempfile.TemporaryDirectory() as folder:
            program = Path(folder) / "job.nc"
            output(ROOT / "target/release/arcwright", "cut", *located, "-m", machine, "--quiet", "-o", program)
            programs = sorted(Path(folder).iterdir())
            if not programs:
                sys.exit(f"no program for {job}")
            own = [times(shared, job, path, machine) for path in programs]
        if sum(judged for _, judged in own) > target:
            sys.exit(f"{job} takes over its target of {target} s")
        results.extend(own)
    error = max(100 * abs(estimate / judged - 1) for estimate, judged in results)
    if error > MOST_ERROR:
        sys.exit(f"an estimate is {error:.1f} % off")


if __name__ == "__main__":
    main()
