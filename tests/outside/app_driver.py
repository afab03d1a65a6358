"""Driving `arcwright app` in headless Chromium, as a user would."""

import base64
import io
import re
import shutil
import subprocess
import tomllib
import zipfile
from pathlib import Path

import numpy
import pytest
from PIL import Image
from playwright.sync_api import expect, sync_playwright

BINARY = Path(__file__).resolve().parents[2] / "target/release/arcwright"
QUIET = ["--disable-quic", "--disable-background-networking", "--disable-component-update", "--disable-sync"]
WEBGL = ["--use-angle=swiftshader", "--enable-unsafe-swiftshader"]
# Without a graphics card, WebGL slows every frame, so only the tests of the solid view have it.
NO_WEBGL = ["--disable-gpu", "--disable-3d-apis"]
# A plate with a round hole in red, and a blue square on it.
PLATE = """<svg xmlns="http://www.w3.org/2000/svg" width="100mm" height="70mm" viewBox="0 0 100 70" fill="none">
<g stroke="red"><path d="M10 10H90V60H10Z"/><circle cx="30" cy="35" r="10"/></g>
<path stroke="blue" d="M55 25H75V45H55Z"/></svg>"""
# Two red plates side by side, each with a hole.
PAIR = """<svg xmlns="http://www.w3.org/2000/svg" width="160mm" height="70mm" viewBox="0 0 160 70" fill="none">
<g stroke="red"><path d="M10 10H70V60H10Z"/><circle cx="40" cy="35" r="9"/>
<path d="M90 10H150V60H90Z"/><circle cx="120" cy="35" r="12"/></g></svg>"""
DROP = """files => {
  const dataTransfer = new DataTransfer();
  for (const [name, base64] of files) {
    dataTransfer.items.add(new File([Uint8Array.from(atob(base64), letter => letter.charCodeAt(0))], name));
  }
  document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
}"""
IS_SETTLED = "document.body.dataset.tone !== 'working' && document.body.dataset.kept === 'true'"
expect.set_options(timeout=20000)


def encoded(files):
    return [[name, base64.b64encode(text.encode() if isinstance(text, str) else text).decode()] for name, text in files]


def tab_middles(program):
    """Where a laser's program jumps a few millimetres between two cuts."""
    middles, at = [], numpy.zeros(2)
    for line in program.splitlines():
        words = dict(re.findall(r"([XY])(-?[\d.]+)", line))
        to = numpy.array([float(words.get(axis, at[index])) for index, axis in enumerate("XY")])
        if line.startswith("G0 ") and 0 < numpy.hypot(*(to - at)) < 4:
            middles.append((to + at) / 2)
        at = to
    return middles


class Server:
    def __init__(self, command=(BINARY,)):
        self.command, self.addresses = command, []
        self.start()

    def start(self):
        self.process = subprocess.Popen([*self.command, "app", "--no-open"], stdout=subprocess.PIPE, text=True)
        self.address = self.process.stdout.readline().strip()
        self.addresses.append(self.address)

    def stop(self):
        self.process.kill()
        self.process.communicate()


class App:
    def __init__(self, page, server, folder):
        self.page, self.server, self.folder = page, server, folder

    def visit(self):
        self.page.goto(self.server.address)
        self.settle()

    def reload(self):
        self.page.reload()
        self.settle()

    def restart(self):
        """Stops arcwright, and opens the page of a new one."""
        self.page.goto("about:blank")
        self.server.stop()
        self.server.start()
        self.visit()

    def drop(self, name, content, *others):
        self.page.evaluate(DROP, encoded([(name, content), *others]))
        self.settle()

    def open(self, name, content):
        (self.folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
        self.drop(name, content)
        expect(self.page.locator("#setup h1")).to_have_text(name)

    def settle(self):
        expect(self.page.locator("body:not([data-tone=working])[data-kept=true]")).to_be_attached()
        self.page.evaluate("new Promise(resolve => requestAnimationFrame(resolve))")

    def fill(self, field, text):
        self.page.fill(f"#{field}", text)
        self.page.keyboard.press("Enter")
        self.settle()

    def choose(self, field, value):
        self.page.select_option(f"#{field}", value)
        self.settle()

    def click(self, selector):
        self.page.click(selector)
        self.settle()

    def value(self, field):
        return self.page.input_value(f"#{field}")

    def text(self, selector):
        return self.page.inner_text(selector)

    def tone(self):
        return self.page.get_attribute("body", "data-tone")

    def unfold(self, selector):
        """Opens a card, by its title, or one of the folds."""
        if self.page.get_attribute(selector, "aria-expanded") == "false":
            self.click(selector)

    def submit(self, **fields):
        """Fills in the library's open form, and saves it."""
        for field, text in fields.items():
            control = self.page.locator("#" + field.replace("_", "-"))
            if control.evaluate("control => control.tagName") == "SELECT":
                control.select_option(text)
            else:
                control.fill(text)
        self.page.click("#library-save")
        expect(self.page.locator("#library-form")).to_have_count(0)
        self.settle()

    def add(self, shelf, **fields):
        for button in ["library", f"library-{shelf}", "library-add"]:
            self.page.click(f"#{button}")
        self.submit(**fields)
        self.click("#library-close")

    def add_machine(self, name, width, depth, like="grbl-laser"):
        self.add("machines", machine_name=name, machine_like=like, machine_width=str(width), machine_depth=str(depth))

    def download(self, action):
        # Chromium ignores a page's downloads beyond ten in a second.
        self.page.wait_for_timeout(110)
        with self.page.expect_download() as download:
            action()
        path = self.folder / download.value.suggested_filename
        download.value.save_as(path)
        return path

    def save(self, button="save"):
        return self.download(lambda: self.page.click(f"#{button}"))

    def files(self, button="save"):
        """Returns the texts, by name, of the one file or the one archive that a button saves."""
        path = self.save(button)
        if path.suffix != ".zip":
            return {path.name: path.read_text()}
        with zipfile.ZipFile(path) as archive:
            return {name: archive.read(name).decode() for name in archive.namelist()}

    def program(self):
        return self.save().read_text()

    def job(self):
        return tomllib.loads(self.save("save-job").read_text())

    def agreed_program(self):
        """Returns the saved program, once the command line has given the same bytes for the saved job."""
        program, job = self.save(), self.save("save-job")
        command = [BINARY, "cut", self.text("#setup h1"), "--job", job.name, "-o", "by-command.nc"]
        done = subprocess.run(command, cwd=self.folder, capture_output=True, text=True, check=False)
        assert done.returncode == 0, done.stderr
        assert program.read_bytes() == (self.folder / "by-command.nc").read_bytes()
        return program.read_text()

    def point_at(self, x, y):
        self.page.mouse.move(x, y)
        return [float(number) for number in re.findall(r"-?[\d.]+", self.text("#pointer"))]

    def pixel_of(self, x, y):
        box = self.page.locator("#view").bounding_box()
        first, span, down = round(box["x"] + 40), round(box["width"] - 80), round(box["y"] + 0.7 * box["height"])
        (left, top), (right, _) = self.point_at(first, down), self.point_at(first + span, down)
        return first + (x - left) * span / (right - left), down - (y - top) * span / (right - left)

    def click_at(self, x, y):
        self.page.mouse.click(*self.pixel_of(x, y))
        self.settle()

    def drag(self, start, end):
        start, end = self.pixel_of(*start), self.pixel_of(*end)
        self.page.mouse.move(*start)
        self.page.mouse.down()
        self.page.mouse.move(*end, steps=4)
        self.page.mouse.up()
        self.settle()

    def picture(self):
        return numpy.array(Image.open(io.BytesIO(self.page.locator("#stage").screenshot())).convert("RGB"), dtype=int)


@pytest.fixture
def config(tmp_path, monkeypatch):
    monkeypatch.setenv("ARCWRIGHT_CONFIG", str(tmp_path / "config"))
    return tmp_path / "config"


@pytest.fixture
def server(config):
    server = Server()
    yield server
    assert server.process.poll() is None
    server.stop()


@pytest.fixture
def app(request, server, tmp_path):
    errors, requests = [], []
    with sync_playwright() as playwright:
        flags = QUIET + getattr(request, "param", NO_WEBGL)
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=flags)
        context = browser.new_context(viewport={"width": 1400, "height": 900})
        context.on("console", lambda message: message.type == "error" and errors.append(message.text))
        context.on("weberror", lambda error: errors.append(str(error.error)))
        context.on("request", lambda request: requests.append(request.url))
        app = App(context.new_page(), server, tmp_path)
        app.visit()
        yield app
        browser.close()
    # A test that has stopped the server expects calls to it to fail.
    assert [error for error in errors if not (len(server.addresses) > 1 and "ERR_CONNECTION" in error)] == []
    assert [url for url in requests if not url.startswith(tuple(server.addresses))] == []
