"""Checks that the manual's commands run and that its links resolve."""

import os
import re
import select
import subprocess
import warnings
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest

ROOT = Path(__file__).resolve().parents[2]
BINARY = ROOT / "target/release/arcwright"
# The public files that docs/figures.md asks the reader to fetch into corpus/.
CORPUS = ROOT.parent / "shared/corpus"
PAGES = ["README.md", *sorted(f"docs/{page.name}" for page in (ROOT / "docs").glob("*.md"))]
TIMEOUT_SECONDS = 120
# docs/machines.md asks the reader to save GRBL's answer to `$$` as settings.txt.
GRBL_SETTINGS = "$30=1000\n$32=0\n$110=5000\n$111=5000\n$112=500\n$120=200\n$121=200\n$122=50\n$130=400\n$131=400\n"


def classified_lines(markdown):
    """Yields each line with its kind: "prose", "shell" for an indented or `sh` block, or "code" for any other block."""
    fenced_kind = None
    for line in markdown.splitlines():
        fence = re.fullmatch(r"\s*```(\S*)\s*", line)
        if fence and fenced_kind:
            fenced_kind = None
        elif fence:
            fenced_kind = "shell" if fence[1] == "sh" else "code"
        elif fenced_kind:
            yield fenced_kind, line
        else:
            yield "shell" if line.startswith("    ") else "prose", line


def commands_in(markdown):
    """Returns the arcwright commands in a page's shell blocks, each as one line."""
    script = "\n".join(line.strip() for kind, line in classified_lines(markdown) if kind == "shell")
    lines = script.replace("\\\n", "").replace("cargo run --release -- ", "arcwright ").splitlines()
    return [line for line in lines if re.match(r"arcwright(\s|$)", line)]


def prose_in(markdown):
    return "\n".join(line for kind, line in classified_lines(markdown) if kind == "prose")


def links_in(markdown):
    """Returns the targets of a page's inline links, pictures, reference definitions and HTML attributes."""
    prose = re.sub(r"`[^`\n]*`", "", prose_in(markdown))
    patterns = [r"\]\(([^)\s]+)[^)]*\)", r"^\[[^\]]+\]:\s+(\S+)", r'\b(?:href|src)="([^"]+)"']
    return [target for pattern in patterns for target in re.findall(pattern, prose, re.MULTILINE)]


def anchors_in(markdown):
    """Returns the anchors that GitHub gives to a page's headings, and those that the page declares in HTML."""
    prose = prose_in(markdown)
    anchors = set(re.findall(r'<a (?:id|name)="([^"]+)"', prose))
    for heading in re.findall(r"^#+ +(.*?) *$", prose, re.MULTILINE):
        title = re.sub(r"\]\([^)]*\)", "", heading)
        slug = re.sub(r"[^\w\- ]", "", title.lower()).replace(" ", "-")
        anchor, repeats = slug, 0
        while anchor in anchors:
            repeats += 1
            anchor = f"{slug}-{repeats}"
        anchors.add(anchor)
    return anchors


def read(page):
    return (ROOT / page).read_text(encoding="utf-8")


@pytest.fixture
def shell_options(tmp_path):
    """Returns the subprocess options for a reader's shell, with a scratch working folder and scratch settings."""
    for name in ["work", "bin", "home", "config", "inkscape"]:
        (tmp_path / name).mkdir()
    (tmp_path / "bin/arcwright").symlink_to(BINARY)
    (tmp_path / "work/samples").symlink_to(ROOT / "samples")
    (tmp_path / "work/corpus").symlink_to(CORPUS)
    (tmp_path / "work/settings.txt").write_text(GRBL_SETTINGS)
    environment = {
        "PATH": f"{tmp_path / 'bin'}{os.pathsep}{os.environ['PATH']}",
        "HOME": str(tmp_path / "home"),
        "ARCWRIGHT_CONFIG": str(tmp_path / "config"),
        "INKSCAPE_PROFILE_DIR": str(tmp_path / "inkscape"),
        "BROWSER": "true",
    }
    return {"cwd": tmp_path / "work", "env": environment, "stdin": subprocess.DEVNULL, "text": True}


def assert_succeeds(command, shell_options):
    shell = ["bash", "-o", "pipefail", "-c", command]
    done = subprocess.run(shell, capture_output=True, timeout=TIMEOUT_SECONDS, check=False, **shell_options)
    assert done.returncode == 0, f"{command}\n{done.stderr}"


def assert_prints_address(command, shell_options):
    # `exec` replaces the shell with the server, so that `kill` stops the server itself.
    with subprocess.Popen(["bash", "-c", f"exec {command}"], stdout=subprocess.PIPE, **shell_options) as server:
        try:
            has_output = select.select([server.stdout], [], [], TIMEOUT_SECONDS)[0]
            address = server.stdout.readline() if has_output else ""
        finally:
            server.kill()
    assert re.match(r"http://127\.0\.0\.1:\d+/", address), command


@pytest.mark.parametrize("page", [page for page in PAGES if commands_in(read(page))])
def test_commands_run_in_order(page, shell_options):
    for command in commands_in(read(page)):
        public_files = re.findall(r"(?<=\s)corpus/(\S+)", command)
        if not all((CORPUS / name).exists() for name in public_files):
            warnings.warn(f"Skipped, because a public file is missing: {command}", stacklevel=1)
        elif command.split()[:2] == ["arcwright", "app"]:
            assert_prints_address(command, shell_options)
        else:
            assert_succeeds(command, shell_options)


@pytest.mark.parametrize("page", ["README.md", "docs/getting-started.md", "docs/figures.md", "docs/jobs.md"])
def test_commands_are_found(page):
    assert commands_in(read(page))


def test_commands_come_from_shell_blocks_only():
    markdown = (
        "arcwright reads SVG.\n\n    arcwright info a.svg\n\n```text\narcwright 1.0\n```\n\n"
        "1. Run this:\n\n   ```sh\n   cargo test\n   cargo run --release -- cut a.svg \\\n     | arcwright check -\n   ```\n"
    )
    assert commands_in(markdown) == ["arcwright info a.svg", "arcwright cut a.svg | arcwright check -"]


def test_links_and_anchors_are_found():
    markdown = "# GRBL's `$$` list\n## Run\n## Run\n```sh\n# A comment\n```\n[a](a.md#b) ![c](c.png) `[d](e)`\n"
    assert anchors_in(markdown) == {"grbls--list", "run", "run-1"}
    assert links_in(markdown) == ["a.md#b", "c.png"]


@pytest.mark.parametrize("page", [*PAGES, "CONTRIBUTING.md"])
def test_relative_links_resolve(page):
    broken = []
    for link in links_in(read(page)):
        url = urlsplit(link)
        if url.scheme or url.netloc:
            continue
        target = ((ROOT / page).parent / unquote(url.path)).resolve() if url.path else ROOT / page
        if not (target.exists() and target.is_relative_to(ROOT)):
            broken.append(f"{link}: no such file in the repository")
        elif url.fragment and target.suffix == ".md" and unquote(url.fragment) not in anchors_in(read(target)):
            broken.append(f"{link}: no such heading")
    assert broken == []
