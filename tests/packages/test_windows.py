"""The Windows package, under Wine."""

import os
import re
import shutil
import subprocess
import time
import urllib.request
from pathlib import Path

import pytest
from app_driver import BINARY, PLATE, Server

JOBS = [
    "cut samples/lettering.svg --kerf 0.15",
    "cut samples/bracket.dxf --machine linuxcnc --tool-diameter 1/8in --depth 6 --step-down 2",
    *[f"cut samples/{name}.svg --job samples/{name}.toml" for name in ["coaster", "sign", "carved-sign", "photo-tag"]],
    "cut --job samples/kit.toml --only-sheet 1",
    "cut samples/logo.png --kerf 0.15",
    "test-card --kind fill",
]


@pytest.fixture(scope="session")
def top(unzipped, tmp_path_factory):
    top, prefix = unzipped("*-windows-*.zip"), tmp_path_factory.mktemp("wine")
    source = Path(__file__).with_name("process_prng.c")
    subprocess.run(["x86_64-w64-mingw32-gcc", "-shared", source, "-o", top / "bcryptprimitives.dll"], check=True)
    with pytest.MonkeyPatch.context() as patch:
        settings = {"WINEPREFIX": prefix, "WINEDEBUG": "-all", "WINEDLLOVERRIDES": "mscoree,mshtml=", "LC_ALL": "C.UTF-8"}
        for name, value in settings.items():
            patch.setenv(name, str(value))
        subprocess.run(["wine", "wineboot", "--init"], capture_output=True, check=True)
        yield top
        subprocess.run(["wineserver", "--kill"], check=False)


def run(command, folder, *words):
    done = subprocess.run([*command, *words], cwd=folder, capture_output=True, stdin=subprocess.DEVNULL, check=False)
    assert done.returncode == 0, done.stderr
    return done.stdout


def exe(top):
    return ["wine", top / "arcwright.exe"]


def on_windows(path):
    return "Z:" + str(path).replace("/", "\\")


@pytest.mark.parametrize("job", JOBS)
def test_the_samples_give_the_programs_of_the_linux_build(top, job):
    assert run(exe(top), top, *job.split()).decode().splitlines() == run([BINARY], top, *job.split()).decode().splitlines()


def test_centre_lines_differ_by_no_more_than_a_last_digit(top):
    # The two C libraries round their trigonometry differently, which the centre of a nearly straight arc magnifies.
    job = ["cut", "samples/handwriting.png", "--trace", "centreline", "--operation", "score", "--power", "20"]
    own, linux = (re.findall(r"([A-Z])(-?[\d.]+)", run(command, top, *job).decode()) for command in (exe(top), [BINARY]))
    differing = [(a, b) for a, b in zip(own, linux, strict=True) if a != b]
    assert all(a[0] == b[0] and a[0] in "IJ" and abs(float(a[1]) - float(b[1])) < 0.0015 for a, b in differing)


def test_a_path_with_spaces_and_accents_is_cut_and_shrunk_in_place(top, tmp_path):
    folder = tmp_path / "Mes pièces"
    folder.mkdir()
    drawing, program = shutil.copy(top / "samples/lettering.svg", folder / "écriteau 1.svg"), folder / "écriteau 1.nc"
    run(exe(top), tmp_path, "cut", on_windows(drawing), "--no-arcs", "-o", "Mes pièces\\écriteau 1.nc")
    size = program.stat().st_size
    run(exe(top), tmp_path, "shrink", on_windows(program), "--in-place", "--tolerance", "0.05", "--preview", "p.svg")
    assert 0 < program.stat().st_size < size / 2
    run(exe(top), folder, "cut", drawing.name, "-o", "NUL")
    assert sorted(folder.iterdir()) == [program, drawing]


def test_wildcards_are_expanded(top, tmp_path):
    run(exe(top), top, "cut", "samples\\kit-*.svg", "-o", on_windows(tmp_path))
    assert sorted(path.name for path in tmp_path.iterdir()) == ["kit-clip.nc", "kit-rail.nc", "kit-side.nc"]


@pytest.fixture
def server(top, config, monkeypatch):
    monkeypatch.setenv("ARCWRIGHT_CONFIG", on_windows(config))
    server = Server(exe(top))
    yield server
    server.stop()


def test_it_serves_the_page_and_keeps_the_work(app, config):
    app.open("pièce 1.svg", PLATE)
    app.fill("operation1-tabs", "3")
    assert "G2 " in app.agreed_program()
    app.add_machine("shed", 300, 200)
    assert len(list(config.glob("work/*.json"))) == 1 and (config / "machines/shed.toml").is_file()


def test_a_double_click_opens_the_page_and_a_terminal_gets_the_usage(top, tmp_path, config):
    browser, noted = tmp_path / "browser.bat", tmp_path / "noted"
    browser.write_text(f"@echo %1 > {on_windows(noted)}\r\n")
    variables = os.environ | {"BROWSER": on_windows(browser)}
    # Like Explorer, `start` gives the program a console of its own.
    command = ["xvfb-run", "--auto-servernum", "wine", "start", "/wait", on_windows(top / "arcwright.exe")]
    subprocess.run(["wineserver", "--kill"], check=False)
    with subprocess.Popen(command, env=variables, stdin=subprocess.DEVNULL):
        try:
            for _ in range(600):
                time.sleep(0 if noted.exists() and noted.read_text().strip() else 0.1)
            with urllib.request.urlopen(noted.read_text().strip().strip('"')) as page:
                assert b"<title>arcwright</title>" in page.read()
        finally:
            subprocess.run(["wineserver", "--kill"], check=False)
    line = f"{on_windows(top / 'arcwright.exe')} 2> usage"
    subprocess.run(["wine", "cmd", "/c", line], cwd=tmp_path, stdin=subprocess.DEVNULL, timeout=60, check=False)
    assert "Usage" in (tmp_path / "usage").read_text()
