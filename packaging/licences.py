#!/usr/bin/env python3
"""Prints the licences of the crates that a build contains, which a package must carry.

    licences.py TARGET [CARGO FLAGS…]
"""

import json
import subprocess
import sys
from collections import defaultdict
from pathlib import Path

NAMES: tuple[str, ...] = ("licen", "copying", "notice", "unlicense")


def cargo(*arguments: str) -> str:
    return subprocess.run(["cargo", *arguments, "--locked"], check=True, stdout=subprocess.PIPE, encoding="utf-8").stdout


def main(target: str, *flags: str) -> None:
    tree = cargo("tree", "--edges", "normal,no-proc-macro", "--prefix", "none", "--target", target, *flags)
    used = {" ".join(line.split()[:2]) for line in tree.splitlines()[1:]}
    lines: list[str] = ["arcwright contains these crates. The text of each licence follows the list.\n"]
    holders: dict[str, list[str]] = defaultdict(list)
    for crate in json.loads(cargo("metadata", "--format-version", "1", "--filter-platform", target))["packages"]:
        name = f"{crate['name']} v{crate['version']}"
        if name not in used:
            continue
        lines.append(f"{name}: {crate['license']}")
        for file in sorted(Path(crate["manifest_path"]).parent.iterdir()):
            if file.is_file() and file.name.lower().startswith(NAMES):
                holders[file.read_text(encoding="utf-8", errors="replace").strip()].append(name)
    lines += [f"\n==== {', '.join(names)}\n\n{text}" for text, names in holders.items()]
    sys.stdout.buffer.write(("\n".join(lines) + "\n").encode())


if __name__ == "__main__":
    main(*sys.argv[1:])
