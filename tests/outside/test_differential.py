"""`check` and LinuxCNC's own interpreter must agree on which generated programs are refused.

ARCWRIGHT_SEEDS and ARCWRIGHT_FIRST_SEED choose other programs.
"""

import json
import os
import random
import re
import subprocess
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

BINARY = Path(os.environ.get("ARCWRIGHT", Path(__file__).resolve().parents[2] / "target/release/arcwright"))
FIRST = int(os.environ.get("ARCWRIGHT_FIRST_SEED", "0"))
SEEDS = range(FIRST, FIRST + int(os.environ.get("ARCWRIGHT_SEEDS", "4000")))

# Good blocks, which are then mixed and spoiled. Left out is what `check` does not know: the tool table, the lathe's
# cycles, NURBS, and paths under cutter compensation.
GOOD = """
G0 X3 Y4|G0 Z2|G1 X5 F100|G1 Y-2 Z1|X7|G1|G0|G0 A10|F250|S900|T1|G2 X10 Y0 I5 F100|G3 X10 Y0 R5 F100|G2 I5 J0 F50
G3 X4 Y4 R-4 F90|G2 X10 Y0 Z1 I5 P2 F100|G18 G2 X10 Z5 I5 K0 F100|G19 G3 Y10 J5 F100|G2 X10 Y0 I5.02 F100|X10 Y0 I5
G4 P1|G5 X5 Y5 I1 J0 P-1 Q0 F100|G5.1 X5 Y5 I1 J0 F100|G10 L2 P1 X0|G10 L20 P2 X1 Y1|G10 L2 P3 R30|G17|G18|G19|G20|G21
G28|G28 X1|G28.1|G30|G30.1|G33 Z1 K1|G33.1 Z1 K1|G38.2 Z-5 F50|G38.3 X2 F50|G40|G43|G43 H1|G43.1 Z1|G49|G52 X1|G53 G0 Z0
G54|G55|G59.3|G61|G61.1|G64|G64 P0.1 Q0.1|G73 X1 Y1 Z-1 R1 Q1 F100|G80|G81 X1 Y1 Z-1 R1 F100|G82 X1 Z-1 R1 P1 F100
G83 X1 Y1 Z-1 R1 Q1 F100|G84 X1 Z-1 R1 F100|G74 X1 Z-1 R1 F100|G85 Y1 Z-1 R1 L2 F100|G86 Z-1 R1 P1 F100
G88 Z-1 R1 P1 F100|G89 Z-1 R1 P1 F100|G90|G91|G90.1|G91.1|G92 X0|G92.1|G92.2|G92.3|G93|G94|G96 S100|G97 S100|G98|G99
M0|M1|M3 S1000|M4 S1000|M5|T1 M6|M7|M8|M9|M48|M49|M50 P1|M51 P0|M52 P1|M53 P1|M60|M61 Q1|M62 P0|M65 P1|M66 P0 L0
M67 E0 Q1|M68 E0 Q1|M19 R10|M2|M30|M3 $0 S1|G1 X[1+2] F[50*2]|#1=5|#<depth>=2|G0 X#5|G0 X-ABS[2]
"""
BLOCKS = [block for line in GOOD.strip().splitlines() for block in line.split("|")]
PLACE = "G90 G0 X0 Y0 Z5\n"
NUMBERS = ["0", "1", "2", "3", "-2", "1.25", ".25", "+2", "2.", "01"]
STRAYS = ["G1.5", "G6", "G200", "M10", "M101", "X", "X1.2.3", "X1e2", "*7", "(note)", "(a (b))", ")", "N10", ",", "%"]
# A line that changes an offset starts from a place that only the machine knows.
SHIFTS = re.compile(r"G(43|49|5[4-9])|M6(?!\d)", re.IGNORECASE)
GOES_ROUND_OR_PROBES = re.compile(r"G([23](?!\d)|38)|[IJK]", re.IGNORECASE)


def block(dice):
    words = dice.choice(BLOCKS).split()
    for _ in range(dice.choice([0, 0, 1, 1, 2])):
        change = dice.randrange(6)
        place = dice.randrange(len(words) + 1)
        if change == 0 and words:
            del words[place - 1]
        elif change == 1:
            words.insert(place, dice.choice("ABDEFHIJKLPQRSTUXYZ") + dice.choice(NUMBERS))
        elif change == 2:
            words += dice.choice(BLOCKS).split()
        elif change == 3 and words and words[place - 1][0] not in "GM#$":
            words[place - 1] = words[place - 1][0] + dice.choice(NUMBERS)
        elif change == 4:
            words.insert(place, dice.choice(STRAYS))
        else:
            dice.shuffle(words)
    # rs274 marks a P that is not there by a negative number, and so overlooks some that are.
    text = dice.choice([" ", " ", ""]).join(words).replace("P-2", "P2")
    text = dice.choice([text] * 6 + [text.lower(), f"N5 {text}", f"/{text}", f"{text} ; note"])
    return text + dice.choice(["\n"] * 8 + ["\r\n", "\r\r\n", "\r"])


def program(seed):
    dice = random.Random(seed)
    # Where the tool is decides whether an arc or a probe is good, so each block starts from a place that is given.
    modes = "".join(PLACE + dice.choice(BLOCKS) + "\n" for _ in range(dice.choice([0, 0, 1, 2])))
    cycle = dice.choice([""] * 6 + ["G17 G83 X0 Y0 Z-1 R1 Q1 F9\n", "G2 X0 Y0 I1 F9\n", "G91\n"])
    last = block(dice)
    while SHIFTS.search(last) and GOES_ROUND_OR_PROBES.search(cycle + last):
        last = block(dice)
    return f"G21 G90 G17\n{modes}{PLACE}{cycle}{last}\nM2\n"


def verdicts(text):
    """What rs274 and `check` say against a program; each is empty if it accepts."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "job.nc").write_bytes(text.encode())

        def run(*line):
            # rs274 keeps its tool table in the home folder.
            home = {**os.environ, "HOME": folder}
            return subprocess.run(line, cwd=folder, env=home, input=b"", capture_output=True, check=False)

        theirs = run("rs274", "-g", "job.nc", "canon.txt")
        run(BINARY, "check", "job.nc", "-m", os.environ.get("MACHINE", "linuxcnc"), "--report", "report.json")
        faults = json.loads(Path(folder, "report.json").read_text())["faults"]
    refusal = theirs.stderr.decode(errors="replace") if theirs.returncode else ""
    return refusal, [fault["message"] for fault in faults]


def test_check_refuses_what_rs274_refuses():
    programs = [program(seed) for seed in SEEDS]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        results = list(pool.map(verdicts, programs))
    differences = [(text, *result) for text, result in zip(programs, results) if bool(result[0]) != bool(result[1])]
    assert differences == []
    refused = sum(bool(refusal) for refusal, _ in results)
    assert 0.25 < refused / len(results) < 0.75
