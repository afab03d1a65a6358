"""The static site, from a plain file server, in Chromium."""

import functools
import gzip
import http.server
import subprocess
import threading
import tomllib
from pathlib import Path

import pytest
from app_driver import BINARY, PLATE, App
from playwright.sync_api import expect
from test_app_firefox import firefox  # noqa: F401

SAMPLES = Path(__file__).resolve().parents[2] / "samples"
TEXT = PLATE.replace("</svg>", '<text x="15" y="20" font-size="8" font-family="DejaVu Sans" fill="black">Hi</text></svg>')


class Files(http.server.SimpleHTTPRequestHandler):
    """Answers GET alone, so that an upload would fail."""

    def log_message(self, *_):
        pass


@pytest.fixture(scope="session")
def site(unzipped):
    return unzipped("*-site.zip")


@pytest.fixture
def server(site, config):
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), functools.partial(Files, directory=site.parent)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        server.address = f"http://127.0.0.1:{server.server_port}/{site.name}/"
        server.addresses = [server.address]
        yield server
        server.shutdown()


def sample(name):
    return name, (SAMPLES / name).read_bytes()


def font(name):
    return name, Path("/usr/share/fonts/truetype/dejavu", name).read_bytes()


def test_the_download_is_at_most_five_megabytes(site):
    assert sum(len(gzip.compress(file.read_bytes(), 6)) for file in site.rglob("*.*")) <= 5e6


@pytest.mark.parametrize(
    "names",
    [
        *[f"{name}.svg {name}.toml" for name in ["coaster", "sign", "carved-sign", "photo-tag"]],
        *["lettering.svg", "bracket.dxf", "logo.png", "handwriting.png", "photo.jpg"],
        "kit.toml kit-side.svg kit-rail.svg kit-clip.svg",
    ],
)
def test_a_sample_goes_from_drop_to_download_and_is_the_command_lines_program(app, names):
    first, *others = files = [sample(name) for name in names.split()]
    for name, content in files:
        (app.folder / name).write_bytes(content)
    app.drop(*first, *others)
    expect(app.page.locator("#verdict b")).to_contain_text("verified", ignore_case=True)
    saved, job = app.files(), app.save("save-job")
    drawings = [] if "source" in tomllib.loads(job.read_text()) else [first[0]]
    subprocess.run([BINARY, "cut", *drawings, "--job", job, "-o", f"{job.stem}.nc"], cwd=app.folder, check=True)
    assert saved == {name: (app.folder / name).read_text() for name in saved}


def test_a_program_is_shrunk_and_a_dxf_is_saved(app):
    app.open("plate.svg", PLATE)
    assert "LWPOLYLINE" in app.save("save-dxf").read_text()
    lines = subprocess.run([BINARY, "cut", SAMPLES / "lettering.svg", "--no-arcs"], capture_output=True, check=True).stdout
    app.open("lines.nc", lines)
    app.click("#shrink")
    shrunk = subprocess.run([BINARY, "shrink", app.folder / "lines.nc"], capture_output=True, check=True).stdout
    assert app.save().read_bytes() == shrunk != lines


def test_the_library_and_the_work_outlast_a_reload_and_reach_another_tab(app):
    app.add_machine("shed", 300, 200)
    app.open("plate.svg", PLATE)
    app.choose("machine", "shed")
    app.fill("operation1-power", "58")
    program = app.program()
    app.reload()
    assert app.program() == program and "S580" in program
    other = App(app.page.context.new_page(), app.server, app.folder)
    other.visit()
    other.click("text=plate.svg")
    assert other.program() == program
    other.add_machine("attic", 400, 400)
    app.add_machine("cellar", 500, 500)
    assert {"attic", "cellar", "shed"} <= set(app.page.eval_on_selector_all("#machine option", "all => all.map(own => own.value)"))


def test_a_long_nest_is_cancelled(app):
    app.open("plate.svg", PLATE)
    app.fill("layout-sheet", "2000 x 1000")
    app.click("#arrange-nest")
    program, workers = app.program(), app.page.workers
    app.page.fill("#copies0", "300")
    app.page.keyboard.press("Enter")
    app.click("#cancel-nest")
    assert app.program() == program and len(app.page.workers) == 2 and app.page.workers != workers


def test_text_is_cut_once_its_font_is_dropped(app):
    assert "fonts" in app.text("#site-limits")
    app.open("text.svg", TEXT)
    assert "dropping a font file" in app.text("#notice-section")
    without = app.program()
    app.drop("bad.ttf", b"no font")
    assert "cannot be read" in app.text("#message")
    app.drop(*font("DejaVuSans.ttf"))
    program = app.agreed_program()
    assert "hatch" in [own["operation"] for own in app.job()["operation"]]
    app.reload()
    assert app.program() == program != without

    app.open("bold.svg", TEXT.replace("<text", '<text font-weight="bold"'))
    assert "not installed in bold" in app.text("#notice-section")
    app.fill("drawing-width", "90")
    app.drop(*font("DejaVuSans-Bold.ttf"))
    assert "may now be cut through" in app.text("#message") and app.value("drawing-width") == "90"
    assert app.agreed_program() and "bold" not in app.text("#notice-section")


def test_a_bad_file_gets_its_error_and_the_deepest_drawing_opens(app):
    app.drop("broken.svg", "<svg")
    assert "broken.svg" in app.text("#message")
    app.open("deep.svg", PLATE.replace('<path stroke="blue"', "<g>" * 250 + '<path stroke="blue"').replace("</svg>", "</g>" * 250 + "</svg>"))
    assert app.tone() == "good"


def test_it_works_in_firefox(firefox):  # noqa: F811
    firefox.open("plate.svg", PLATE)
    assert "G2 " in firefox.agreed_program()
