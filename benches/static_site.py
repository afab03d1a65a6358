#!/usr/bin/env python3
"""Times the static site against the installed page on one thread, and gives the size of the site's download.

Each sample is timed from a change until the verified result is painted. Run `.ci/packages linux site` first.
"""

import functools
import gzip
import http.server
import os
import shutil
import statistics
import subprocess
import tempfile
import threading
from pathlib import Path

from page import CHANGE, RUNS
from playwright.sync_api import Page, sync_playwright

ROOT: Path = Path(__file__).resolve().parent.parent
OPEN: str = """async number => {
  const began = performance.now();
  document.querySelectorAll("#samples button")[number].click();
  do await new Promise(requestAnimationFrame);
  while (!document.querySelector("body[data-mode=drawing][data-shown=result]:not([data-tone=working])"));
  return performance.now() - began;
}"""


class Files(http.server.SimpleHTTPRequestHandler):
    def log_message(self, *_: object, **__: object) -> None:
        pass


def sample_times(page: Page, address: str) -> dict[str, tuple[float, float]]:
    """Returns the milliseconds that each sample takes to open, and the median for a change."""
    times: dict[str, tuple[float, float]] = {}
    page.goto(address)
    page.wait_for_selector("#samples button")
    for number in range(page.locator("#samples button").count()):
        opening: float = page.evaluate(OPEN, number)
        times[page.title().split()[0]] = opening, statistics.median(page.evaluate(CHANGE) for _ in range(RUNS))
        page.click("#home")
        page.wait_for_selector("body[data-mode=empty]")
    return times


def main() -> None:
    [site] = (ROOT / "target/packages").glob("*-site")
    print(f"The download is {sum(len(gzip.compress(file.read_bytes(), 6)) for file in site.rglob('*.*')) / 1e6:.2f} MB")
    host = http.server.ThreadingHTTPServer(("127.0.0.1", 0), functools.partial(Files, directory=str(site)))
    threading.Thread(target=host.serve_forever, daemon=True).start()
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        variables = {**os.environ, "ARCWRIGHT_CONFIG": folder, "RAYON_NUM_THREADS": "1"}
        command = [str(ROOT / "target/dist/arcwright"), "app", "--no-open"]
        server = subprocess.Popen(command, env=variables, stdout=subprocess.PIPE, text=True)
        try:
            assert server.stdout
            browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=["--disable-gpu"])
            native = sample_times(browser.new_page(), server.stdout.readline())
            own = sample_times(browser.new_page(), f"http://127.0.0.1:{host.server_port}/")
        finally:
            server.kill()
    for name, times in own.items():
        pairs = zip(("opening", "a change"), times, native[name], strict=True)
        print(f"{name:18}", "; ".join(f"{what} {time:5.0f} ms, {time / peer:.2f} of native" for what, time, peer in pairs))


if __name__ == "__main__":
    main()
