#!/usr/bin/env python3
"""Copies the page's files into a folder for the static site, at the paths that the server gives them.

    site_files.py FOLDER
"""

import shutil
import sys
from pathlib import Path

SOURCE: Path = Path(__file__).resolve().parents[1] / "src"
# A static host sends no policy of its own. This one lets the page load its own files, and reach nothing else.
POLICY: str = (
    "default-src 'none'; script-src 'self' 'wasm-unsafe-eval'; style-src 'self'; img-src 'self' data:; "
    "connect-src 'self'; base-uri 'none'; form-action 'none'"
)


def main(site: Path) -> None:
    for folder in ("app/page", "app/site", "preview/page"):
        shutil.copytree(SOURCE / folder, site / folder, ignore=shutil.ignore_patterns("*.html", "*.d.ts"))
    page = (SOURCE / "app/page/index.html").read_text(encoding="utf-8")
    replacements = {
        "{{stage}}": (SOURCE / "preview/page/stage.html").read_text(encoding="utf-8"),
        "{{panel}}": (SOURCE / "preview/page/panel.html").read_text(encoding="utf-8"),
        "<html ": "<html data-site ",
        "<title>": f'<meta http-equiv="Content-Security-Policy" content="{POLICY}">\n<title>',
    }
    for old, new in replacements.items():
        assert old in page, old
        page = page.replace(old, new, 1)
    (site / "index.html").write_text(page, encoding="utf-8")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
