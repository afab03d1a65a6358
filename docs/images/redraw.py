#!/usr/bin/env python3
"""Redraws the manual's pictures from the release build. It needs tests/outside/requirements.txt and Chromium.

The arguments choose the pictures, as in `redraw.py app start`. With no arguments, the script redraws every picture.
"""

import io
import math
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from PIL import Image
from playwright.sync_api import Page, sync_playwright

HERE: Path = Path(__file__).resolve().parent
ROOT: Path = HERE.parent.parent
BINARY: Path = ROOT / "target/release/arcwright"
METHODS: dict[str, list[str]] = {"Lines": ["--no-arcs"], "Biarcs": ["--method", "biarc"], "arcwright's default": []}
# Each panel shows the sample's first two letters, which end at this X, in mm.
PANEL: float = 74.0
WEBGL: list[str] = ["--use-angle=swiftshader", "--enable-unsafe-swiftshader"]
# The time that software WebGL gets to draw the finished part, in milliseconds.
RENDER_TIME: int = 4000


def cut(*arguments: str) -> str:
    command = [str(BINARY), "cut", "--quiet", *arguments]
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


@contextmanager
def open_browser(address: str, width: int, height: int) -> Iterator[Page]:
    """Opens an address in headless Chromium, in a window of the given size in pixels."""
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=WEBGL)
        page = browser.new_page(viewport={"width": width, "height": height})
        page.goto(address)
        yield page


@contextmanager
def open_preview(sample: str, width: int, height: int) -> Iterator[Page]:
    """Runs a sample's job, and opens its HTML preview."""
    with tempfile.TemporaryDirectory() as folder:
        preview = Path(folder) / "preview.html"
        cut(f"samples/{sample}.svg", "--job", f"samples/{sample}.toml", "--preview", str(preview))
        with open_browser(preview.as_uri(), width, height) as page:
            yield page


@contextmanager
def open_app(width: int, height: int) -> Iterator[Page]:
    """Starts `arcwright app` with an empty configuration folder, and opens its start page."""
    command = [str(BINARY), "app", "--no-open"]
    with (
        tempfile.TemporaryDirectory() as folder,
        subprocess.Popen(command, env={"ARCWRIGHT_CONFIG": folder}, stdout=subprocess.PIPE, text=True) as server,
    ):
        try:
            assert server.stdout
            with open_browser(server.stdout.readline(), width, height) as page:
                settle(page)
                yield page
        finally:
            server.kill()


def settle(page: Page) -> None:
    """Waits until the app has verified and painted the last change."""
    page.wait_for_timeout(500)
    page.wait_for_selector("body:not([data-tone=working])[data-kept=true]", state="attached")
    page.wait_for_timeout(500)


def open_drawing(page: Page, machine: str, sample: str) -> None:
    """Chooses a machine on the start page, and opens a drawing from samples/."""
    page.select_option("#first-machine", machine)
    settle(page)
    with page.expect_file_chooser() as chooser:
        page.click("text=Choose a file…")
    chooser.value.set_files(ROOT / "samples" / sample)
    settle(page)


def fill(page: Page, field: str, text: str) -> None:
    page.fill(f"#{field}", text)
    page.keyboard.press("Enter")
    settle(page)


def show_finished_part(page: Page) -> None:
    page.click("#show-stock")
    page.wait_for_timeout(RENDER_TIME)


def save_small(screenshot: bytes, name: str) -> None:
    """Saves a screenshot with a palette of 256 colours, which makes the file much smaller."""
    picture = Image.open(io.BytesIO(screenshot)).convert("RGB")
    reduced = picture.quantize(method=Image.Quantize.MAXCOVERAGE, kmeans=2, dither=Image.Dither.NONE)
    reduced.save(HERE / name, optimize=True)


def photograph_preview() -> None:
    with open_preview("sign", 1280, 760) as page:
        page.wait_for_timeout(500)
        page.screenshot(path=HERE / "preview.png")


def photograph_carving() -> None:
    with open_preview("carved-sign", 1290, 900) as page:
        show_finished_part(page)
        page.screenshot(path=HERE / "carved-sign.png", clip={"x": 0, "y": 190, "width": 900, "height": 530})


def photograph_engraving() -> None:
    with open_preview("photo-tag", 1100, 620) as page:
        page.wait_for_timeout(1000)
        page.screenshot(path=HERE / "photo-tag.png")


def photograph_app() -> None:
    with open_app(1400, 720) as page:
        page.click("text=House number")
        show_finished_part(page)
        page.screenshot(path=HERE / "app.png")


def photograph_getting_started() -> None:
    """Follows the steps of docs/getting-started.md."""
    with open_app(1340, 760) as page:
        save_small(page.screenshot(clip={"x": 0, "y": 0, "width": 1340, "height": 640}), "start-page.png")
        open_drawing(page, "grbl-laser", "coaster.svg")
        fill(page, "operation2-feed", "300")
        fill(page, "operation2-passes", "2")
        page.locator("#add-card").scroll_into_view_if_needed()
        save_small(page.screenshot(), "start-laser.png")

        page.click("#home")
        open_drawing(page, "grbl-mill", "bracket.dxf")
        for card in range(2):
            fill(page, f"operation{card}-tool-diameter", "1/8in")
        save_small(page.screenshot(), "start-router.png")
        show_finished_part(page)
        save_small(page.locator("#stage").screenshot(), "start-finished-part.png")


PICTURES: dict[str, Callable[[], None]] = {
    "methods": draw_methods,
    "kit": draw_kit,
    "preview": photograph_preview,
    "carved-sign": photograph_carving,
    "photo-tag": photograph_engraving,
    "app": photograph_app,
    "start": photograph_getting_started,
}

if __name__ == "__main__":
    chosen = sys.argv[1:] or list(PICTURES)
    if not set(chosen) <= PICTURES.keys():
        sys.exit(f"Choose from: {', '.join(PICTURES)}")
    for picture in chosen:
        PICTURES[picture]()
