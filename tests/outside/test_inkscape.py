"""The extension, in Inkscape itself."""

import json
import os
import signal
import subprocess
import sys
import time
import urllib.request
from pathlib import Path

import pytest
from conftest import ROOT


@pytest.fixture
def inkscape(arcwright, tmp_path, monkeypatch):
    monkeypatch.setenv("INKSCAPE_PROFILE_DIR", str(tmp_path / "profile"))
    monkeypatch.setenv("ARCWRIGHT_CONFIG", str(tmp_path / "config"))
    arcwright("inkscape")
    command = ["xvfb-run", "--auto-servernum", "inkscape"]
    return lambda *words: subprocess.run([*command, *words], cwd=tmp_path, capture_output=True, timeout=120, check=True)


def moves(path):
    return [line for line in path.read_text().splitlines() if not line.startswith(("(", ";"))]


def set_fields(tmp_path, **fields):
    """Inkscape keeps what was last typed into an extension's dialog among its preferences."""
    keys = " ".join(f'arcwright.gcode.{name}="{value}"' for name, value in fields.items())
    preferences = f'<inkscape version="1"><group id="extensions" {keys}/></inkscape>'
    (tmp_path / "profile/preferences.xml").write_text(preferences)


def test_it_saves_the_command_lines_program(inkscape, arcwright, tmp_path):
    set_fields(tmp_path, machine="linuxcnc", kerf="1/32in", depth="2")
    inkscape("samples/lettering.svg", "--export-extension=arcwright.gcode", "--export-filename=saved.nc")
    arcwright("cut samples/lettering.svg -m linuxcnc --kerf 1/32in --depth 2 -o by-command.nc")
    assert moves(tmp_path / "saved.nc") == moves(tmp_path / "by-command.nc")


def test_it_takes_a_job_file(inkscape, arcwright, tmp_path):
    set_fields(tmp_path, job=ROOT / "samples/sign.toml")
    inkscape("samples/sign.svg", "--export-extension=arcwright.gcode", "--export-filename=saved.nc")
    arcwright("cut samples/sign.svg --job samples/sign.toml -o by-command.nc")
    assert moves(tmp_path / "saved.nc") == moves(tmp_path / "by-command.nc")


def test_the_script_passes_on_the_output_itself(inkscape, tmp_path):
    # As under pythonw, only what Python writes reaches Inkscape.
    script = tmp_path / "profile/extensions/arcwright_inkscape.py"
    code = "import runpy, sys; sys.stdout, sys.stderr = open('out', 'w'), open('err', 'w'); sys.argv.pop(0); "
    code += "runpy.run_path(sys.argv[0], run_name='__main__')"
    for field, status, stream, words in [("--kerf=0.2", 0, "out", "G2 "), ("--kerf=-1", 1, "err", "error: ")]:
        command = [sys.executable, "-c", code, script, field, "samples/lettering.svg"]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, check=False)
        assert (done.returncode, done.stdout, done.stderr) == (status, b"", b"")
        assert words in (tmp_path / stream).read_text()


def test_it_opens_the_document_in_the_page(inkscape, tmp_path, monkeypatch):
    # The browser's stand-in notes who started it, and the address.
    browser, noted = tmp_path / "browser", tmp_path / "noted"
    browser.write_text(f'#!/bin/sh\necho "$PPID $1" >{noted}.new && mv {noted}.new {noted}\n')
    browser.chmod(0o755)
    monkeypatch.setenv("BROWSER", str(browser))
    # Inkscape offers its effects only on a display.
    inkscape("samples/sign.svg", "--batch-process", "--actions=arcwright.open")
    for _ in range(100):
        time.sleep(0 if noted.exists() else 0.1)
    server, address = noted.read_text().split()
    # Had the server ended, the stand-in's parent would be some other process.
    assert Path(f"/proc/{server}/exe").resolve().name.startswith("arcwright")
    try:
        with urllib.request.urlopen(f"{address}call", b'{"call": "start"}') as answer:
            opened = json.load(answer)["opened"]
        assert opened["kind"] == "drawing" and opened["file"]["name"] == "sign.svg"
    finally:
        os.kill(int(server), signal.SIGTERM)


def test_it_is_taken_out_again(inkscape, arcwright, tmp_path):
    assert len(list((tmp_path / "profile/extensions").iterdir())) == 4
    arcwright("inkscape --remove")
    assert list((tmp_path / "profile/extensions").iterdir()) == []
