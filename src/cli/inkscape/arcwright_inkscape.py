"""Hands Inkscape's document to arcwright.

Inkscape passes each field as --name=value and then the document's path. It saves what is printed, and shows the user
what goes to standard error.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

PROGRAM: str = Path(__file__).with_name("arcwright_program.txt").read_text(encoding="utf-8")
FLAGS: tuple[str, ...] = ("machine", "kerf", "feed", "tabs", "power", "depth", "step-down")
# The page's server has no terminal to be stopped from, so it stops this many seconds after its page is closed.
IDLE: int = 1800
# On Windows, this keeps a console window from opening.
NO_WINDOW: int = getattr(subprocess, "CREATE_NO_WINDOW", 0)


def cut(document: Path, fields: dict[str, str]) -> int:
    job = fields.get("job", "")
    # For an empty field of this kind, Inkscape passes a folder.
    if job and not Path(job).is_dir():
        flags = [f"--job={job}"]
    else:
        flags = [f"--{name}={fields[name]}" for name in FLAGS if fields.get(name, "").strip()]
    # On Windows, Inkscape runs this with pythonw, whose child processes do not inherit its output.
    done = subprocess.run(
        [PROGRAM, "cut", "--quiet", *flags, "--", document],
        stdin=subprocess.DEVNULL,
        capture_output=True,
        creationflags=NO_WINDOW,
        check=False,
    )
    sys.stdout.buffer.write(done.stdout)
    sys.stderr.buffer.write(done.stderr)
    return done.returncode


def open_page(document: Path) -> int:
    name = Path(os.environ.get("DOCUMENT_PATH") or "drawing").stem
    with tempfile.TemporaryDirectory() as folder:
        copy = shutil.copy(document, Path(folder) / f"{name}.svg")
        # Inkscape waits for all that holds its pipes.
        server = subprocess.Popen(
            [PROGRAM, "app", f"--idle-exit={IDLE}", copy],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
            creationflags=NO_WINDOW,
        )
        # The address comes once the file is read.
        if server.stdout and server.stdout.readline():
            return 0
    print("arcwright did not start. Run `arcwright app` in a terminal to see why.", file=sys.stderr)
    return 1


def main(words: list[str]) -> int:
    if not Path(PROGRAM).is_file():
        print(f"{PROGRAM} is gone. Run `arcwright inkscape` again.", file=sys.stderr)
        return 1
    pairs = [word[2:].partition("=") for word in words[:-1]]
    fields = {name: value for name, _, value in pairs}
    document = Path(words[-1])
    return open_page(document) if fields.get("action") == "app" else cut(document, fields)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
