"""The page's main flows in Debian's Firefox, which Marionette drives."""

import json
import re
import shutil
import subprocess
import time

import pytest
from app_driver import BINARY, DROP, IS_SETTLED, PLATE, encoded, tab_middles
from marionette_driver import By, Wait
from marionette_driver.keys import Keys
from marionette_driver.marionette import Marionette

# With name lookups off, Firefox contacts nothing but the page's own address.
PREFERENCES = {
    "marionette.port": 0,
    "network.dns.disabled": True,
    "network.captive-portal-service.enabled": False,
    "network.connectivity-service.enabled": False,
    "browser.download.folderList": 2,
    "browser.download.alwaysOpenPanel": False,
}


def eventually(find):
    for _ in range(600):
        if found := find():
            return found
        time.sleep(0.1)
    raise TimeoutError


class Firefox:
    def __init__(self, client, folder):
        self.client, self.folder = client, folder

    def run(self, script, *arguments):
        return self.client.execute_script(script, arguments, sandbox=None)

    def settle(self):
        Wait(self.client, timeout=30).until(lambda _: self.run(f"return {IS_SETTLED}"))

    def find(self, selector):
        return Wait(self.client, timeout=30).until(lambda client: client.find_elements(By.CSS_SELECTOR, selector))[0]

    def click(self, selector):
        self.find(selector).click()
        self.settle()

    def fill(self, selector, text):
        self.run("document.querySelector(arguments[0]).select()", selector)
        self.find(selector).send_keys(text, Keys.TAB)
        self.settle()

    def open(self, name, text):
        (self.folder / name).write_text(text)
        self.run(f"({DROP})(arguments[0])", encoded([(name, text)]))
        self.settle()

    def save(self, button, name):
        path = self.folder / "downloads" / name
        path.unlink(missing_ok=True)
        self.click(button)
        return eventually(lambda: path.exists() and path.read_text())

    def agreed_program(self):
        program = self.save("#save", "plate.nc")
        self.save("#save-job", "plate.toml")
        subprocess.run([BINARY, "cut", "plate.svg", "--job", "downloads/plate.toml", "-o", "own.nc"], cwd=self.folder, check=True)
        assert program == (self.folder / "own.nc").read_text()
        return program

    def mouse(self):
        return self.client.actions.sequence("pointer", "mouse", {"pointerType": "mouse"})

    def point_at(self, x, y):
        self.mouse().pointer_move(x, y).perform()
        return [float(number) for number in re.findall(r"-?[\d.]+", self.find("#pointer").text)]

    def pixel_of(self, x, y):
        (left, top), (right, _) = self.point_at(450, 600), self.point_at(950, 600)
        return round(450 + (x - left) * 500 / (right - left)), round(600 - (y - top) * 500 / (right - left))

    def drag(self, start, end):
        start, end = self.pixel_of(*start), self.pixel_of(*end)
        self.mouse().pointer_move(*start).pointer_down().pointer_move(*end).pointer_up().perform()
        self.settle()


@pytest.fixture
def firefox(server, tmp_path):
    profile = tmp_path / "profile"
    for folder in [profile, tmp_path / "downloads"]:
        folder.mkdir()
    preferences = PREFERENCES | {"browser.download.dir": str(tmp_path / "downloads")}
    lines = [f"user_pref({json.dumps(key)}, {json.dumps(value)});\n" for key, value in preferences.items()]
    (profile / "user.js").write_text("".join(lines))
    command = [shutil.which("firefox-esr"), "--headless", "--marionette", "--no-remote", "--profile", profile]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        try:
            port = profile / "MarionetteActivePort"
            client = Marionette("127.0.0.1", port=int(eventually(lambda: port.exists() and port.read_text())))
            client.start_session()
            client.set_window_rect(width=1400, height=1000)
            client.navigate(server.address)
            firefox = Firefox(client, tmp_path)
            firefox.settle()
            yield firefox
            client.delete_session()
        finally:
            process.kill()


def test_a_job_is_set_up_saved_and_resumed(firefox, server):
    for button in ["#library", "#library-add", "#machine-like [value=grbl-laser]"]:
        firefox.click(button)
    for field, text in [("name", "Shed"), ("width", "150"), ("depth", "100")]:
        firefox.fill(f"#machine-{field}", text)
    for button in ["#library-save", "#library-close"]:
        firefox.click(button)
    firefox.open("plate.svg", PLATE)
    firefox.fill("#operation1-power", "63")
    firefox.fill("#operation1-tabs", "1")
    firefox.drag(tab_middles(firefox.agreed_program())[0], (41, 60))
    program = firefox.agreed_program()
    assert "S630" in program and list(tab_middles(program)[0]) == pytest.approx([41, 60], abs=0.6)

    firefox.drag((40, 35), (40, 35))
    firefox.click("#own-card")
    firefox.click("#machine [value=linuxcnc]")
    assert "Z-6" in firefox.agreed_program()
    firefox.client.refresh()
    firefox.settle()
    for _ in range(2):
        firefox.click("#undo")
    assert firefox.agreed_program() == program

    server.stop()
    server.start()
    firefox.client.navigate(server.address)
    firefox.click("#recent .resume")
    assert firefox.agreed_program() == program
    firefox.click("#show-stock")
    assert eventually(firefox.find("#standing-tabs").is_displayed)


def test_a_program_is_checked_and_shrunk(firefox):
    firefox.open("lines.nc", "G21 G90\nM3 S100\nG0 X0 Y0\n" + "".join(f"G1 X{step} Y0 F900\n" for step in range(1, 50)))
    assert firefox.find("#verdict").text == "No fault found"
    firefox.click("#shrink")
    assert firefox.save("#save", "lines-small.nc").count("G1") == 1
