#!/usr/bin/env python3
"""Times the page of the release build on each sample, from a change until the verified result is painted.

It needs tests/outside/requirements.txt and Chromium.
"""

import os
import shutil
import statistics
import subprocess
import tempfile
from pathlib import Path

from playwright.sync_api import Page, sync_playwright

BINARY: Path = Path(__file__).resolve().parent.parent / "target/release/arcwright"
RUNS: int = 7
# Widens the drawing, or the sheet of several, by a millimetre, which leaves nothing of the run before to be used again.
CHANGE: str = """async () => {
  const frame = () => new Promise(requestAnimationFrame);
  const field = document.getElementById("drawing-width") ?? document.getElementById("layout-sheet");
  const began = performance.now();
  field.value = field.value.replace(/[0-9.]+/, width => Number(width) + 1);
  for (const kind of ["input", "change"]) field.dispatchEvent(new Event(kind));
  do await frame(); while (document.body.dataset.tone === "working");
  await frame();
  if (document.body.dataset.tone === "bad") throw new Error(document.getElementById("verdict").textContent);
  return performance.now() - began;
}"""


def time_samples(page: Page) -> None:
    page.wait_for_selector("#samples button")
    for number in range(page.locator("#samples button").count()):
        page.click(f"#samples button >> nth={number}")
        page.wait_for_selector("body[data-mode=drawing][data-shown=result]:not([data-tone=working])")
        times: list[float] = [page.evaluate(CHANGE) for _ in range(RUNS)]
        print(f"{page.inner_text('#setup h1'):20} median {statistics.median(times):4.0f} ms, most {max(times):4.0f} ms")
        page.click("#home")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        variables = {**os.environ, "ARCWRIGHT_CONFIG": folder}
        server = subprocess.Popen([BINARY, "app", "--no-open"], env=variables, stdout=subprocess.PIPE, text=True)
        try:
            assert server.stdout
            browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
            page = browser.new_page(viewport={"width": 1400, "height": 860})
            page.goto(server.stdout.readline())
            time_samples(page)
        finally:
            server.kill()


if __name__ == "__main__":
    main()
