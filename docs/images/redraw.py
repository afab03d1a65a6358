#!/usr/bin/env python3
"""Redraws the manual's pictures from the release build. It needs tests/outside/requirements.txt and Chromium."""

import math
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

HERE: Path = Path(__file__).resolve().parent
ROOT: Path = HERE.parent.parent
METHODS: dict[str, list[str]] = {"Lines": ["--no-arcs"], "Biarcs": ["--method", "biarc"], "arcwright's default": []}
# Each panel shows the sample's first two letters, which end at this X, in mm.
PANEL: float = 74.0
WEBGL: list[str] = ["--use-angle=swiftshader", "--enable-unsafe-swiftshader"]


def cut(*arguments: str) -> str:
    command = [str(ROOT / "target/release/arcwright"), "cut", "--quiet", *arguments]
    return subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE, text=True).stdout


def panel(program: str) -> tuple[str, str, int]:
    """Path data for a program's moves and for their joints, and the count of moves."""
    strokes: list[list[tuple[str, float, float]]] = []
    x, y, code = 0.0, 0.0, 0.0
    for line in program.splitlines():
        words = {letter: float(value) for letter, value in re.findall(r"([GXYIJ])(-?[\d.]+)", line)}
        if line.startswith(("(", ";")) or not words.keys() & {"X", "Y"}:
            continue
        code, end_x, end_y = words.get("G", code), words.get("X", x), words.get("Y", y)
        i, j = words.get("I", 0.0), words.get("J", 0.0)
        is_long = (i * (end_y - y) - j * (end_x - x) > 0) == (code == 3)
        arc = f"A{math.hypot(i, j):.3f} {math.hypot(i, j):.3f} 0 {is_long:d} {code == 2:d} "
        strokes += [[]] if code == 0 else []
        x, y = end_x, end_y
        strokes[-1].append((["M", "L", arc, arc][int(code)], x, -y))
    moves = [move for stroke in strokes if max(x for _, x, _ in stroke) < PANEL for move in stroke]
    cuts = [(x, y) for verb, x, y in moves if verb != "M"]
    return "".join(f"{verb}{x} {y}" for verb, x, y in moves), "".join(f"M{x} {y}h0" for x, y in cuts), len(cuts)


def draw_methods() -> None:
    groups: list[str] = []
    for number, (name, flags) in enumerate(METHODS.items()):
        moves, joints, count = panel(cut("samples/lettering.svg", *flags))
        groups.append(
            f'<g transform="translate({number * PANEL} 58)"><path d="{moves}" stroke="#0969da" stroke-width=".3"/>'
            f'<path d="{joints}" stroke="#cf222e" stroke-width=".9"/>'
            f'<text x="5" y="0" fill="#1f2328">{name}: {count} moves</text></g>\n'
        )
    (HERE / "methods.svg").write_text(
        f'<svg xmlns="http://www.w3.org/2000/svg" width="908" height="252" viewBox="0 0 {3 * PANEL + 5} 63" fill="none"'
        ' stroke-linecap="round" font-family="sans-serif" font-size="4">\n'
        f'<rect width="100%" height="100%" fill="#fff"/>\n{"".join(groups)}</svg>\n'
    )


def draw_kit() -> None:
    with tempfile.TemporaryDirectory() as folder:
        cut("--job", "samples/kit.toml", "--only-sheet", "1", "--preview", f"{folder}/kit.svg")
        shutil.copy(Path(folder) / "kit-sheet1.svg", HERE / "kit.svg")


def photograph_preview() -> None:
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        preview = Path(folder) / "sign.html"
        cut("samples/sign.svg", "--job", "samples/sign.toml", "--preview", str(preview))
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1280, "height": 760})
        page.goto(preview.as_uri())
        page.wait_for_timeout(500)
        page.screenshot(path=HERE / "preview.png")


def photograph_carving() -> None:
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        preview = Path(folder) / "sign.html"
        cut("samples/carved-sign.svg", "--job", "samples/carved-sign.toml", "--preview", str(preview))
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=WEBGL)
        page = browser.new_page(viewport={"width": 1290, "height": 900})
        page.goto(preview.as_uri())
        page.click("#show-stock")
        page.wait_for_timeout(4000)
        page.screenshot(path=HERE / "carved-sign.png", clip={"x": 0, "y": 190, "width": 900, "height": 530})


def photograph_engraving() -> None:
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        preview = Path(folder) / "tag.html"
        cut("samples/photo-tag.svg", "--job", "samples/photo-tag.toml", "--preview", str(preview))
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1100, "height": 620})
        page.goto(preview.as_uri())
        page.wait_for_timeout(1000)
        page.screenshot(path=HERE / "photo-tag.png")


def photograph_app() -> None:
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        command = [str(ROOT / "target/release/arcwright"), "app", "--no-open"]
        server = subprocess.Popen(command, env={"ARCWRIGHT_CONFIG": folder}, stdout=subprocess.PIPE, text=True)
        try:
            assert server.stdout
            browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=WEBGL)
            page = browser.new_page(viewport={"width": 1400, "height": 720})
            page.goto(server.stdout.readline())
            page.click("text=House number")
            page.click("#show-stock")
            page.wait_for_timeout(4000)
            page.screenshot(path=HERE / "app.png")
        finally:
            server.kill()


if __name__ == "__main__":
    draw_methods()
    draw_kit()
    photograph_preview()
    photograph_carving()
    photograph_engraving()
    photograph_app()
