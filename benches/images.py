#!/usr/bin/env python3
"""Times the release binary on large images: tracing a photo of 12 megapixels, and engraving one at 200 × 200 mm.

It needs NumPy and Pillow. The photos are generated, with detail at every scale and a camera's grain. An argument names a
photo to use in their place.
"""

import json
import sys
import tempfile
from pathlib import Path

import numpy
from desk_time import BINARY, measure
from PIL import Image


def photo(width: int, height: int) -> Image.Image:
    """Returns noise with the spectrum of a natural scene: each octave has the same contrast."""
    random, greys = numpy.random.default_rng(1), numpy.zeros((height, width), numpy.float32)
    for side in (512, 256, 128, 64, 32, 16, 8, 4):
        coarse = Image.fromarray(random.normal(size=(height // side + 1, width // side + 1)).astype(numpy.float32))
        greys += numpy.asarray(coarse.resize((width, height), Image.Resampling.BICUBIC)) * min(1, side / 32)
    greys = 128 + 50 * greys / greys.std() + random.normal(0, 4, greys.shape)
    return Image.fromarray(greys.clip(0, 255).astype(numpy.uint8)).convert("RGB")


def main(given: list[str]) -> None:
    with tempfile.TemporaryDirectory() as folder:
        wide, square, report = (Path(folder) / name for name in ("wide.jpg", "square.jpg", "report.json"))
        for path, size in ((wide, (4000, 3000)), (square, (3000, 3000))):
            (Image.open(given[0]).convert("RGB").resize(size) if given else photo(*size)).save(path, quality=90)
        raster: list[str | Path] = ["cut", square, "--width", "200", "--operation", "raster", "--compact", "--dither"]
        jobs: dict[str, list[str | Path]] = {
            "Tracing, by info": ["info", wide, "--width", "200"],
            "Tracing, cut and verified": ["cut", wide, "--width", "200", "--report", report],
            "A raster in greyscale": [*raster, "none", "--report", report],
            "A raster in Jarvis dots": [*raster, "jarvis", "--report", report],
        }
        for name, arguments in jobs.items():
            measure(name, [BINARY, *arguments], runs=3)
            if report.exists():
                figures = json.loads(report.read_text())
                print(f"    {figures['moves']} moves, of {figures['bytes'] / figures['moves']:.2f} bytes each")


if __name__ == "__main__":
    main(sys.argv[1:])
