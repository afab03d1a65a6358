#!/usr/bin/env python3
"""Draws the sample bitmaps, and the tag that embeds one. It needs NumPy and Pillow."""

import base64
import math
from pathlib import Path

import numpy
from numpy.typing import NDArray
from PIL import Image, ImageDraw

HERE: Path = Path(__file__).resolve().parent
# Shapes are drawn this many times too large and then averaged down, which smooths their edges.
FINE: int = 8
DPI: tuple[int, int] = (254, 254)
Points = list[tuple[float, float]]
Array = NDArray[numpy.float64]


def enlarged(points: Points) -> Points:
    return [(FINE * x, FINE * y) for x, y in points]


def disc(pen: ImageDraw.ImageDraw, x: float, y: float, radius: float, grey: int) -> None:
    pen.ellipse(enlarged([(x - radius, y - radius), (x + radius, y + radius)]), fill=grey)


def draw_logo() -> None:
    """A badge of a fir tree and a crescent moon, in a toothed ring."""
    image = Image.new("L", (600 * FINE, 600 * FINE), 255)
    pen = ImageDraw.Draw(image)
    teeth = [(math.radians(20 * tooth + step), radius) for tooth in range(18) for step, radius in ((0, 255), (4, 282), (12, 282), (16, 255))]
    pen.polygon(enlarged([(300 + radius * math.cos(turn), 300 + radius * math.sin(turn)) for turn, radius in teeth]), fill=0)
    disc(pen, 300, 300, 215, 255)
    disc(pen, 400, 205, 48, 0)
    disc(pen, 380, 190, 44, 255)
    half: Points = [(0, 130), (62, 235), (30, 235), (92, 325), (50, 325), (118, 415), (18, 415), (18, 470)]
    pen.polygon(enlarged([(270 + x, y) for x, y in half] + [(270 - x, y) for x, y in reversed(half[1:])]), fill=0)
    for x, y in ((270, 210), (245, 300), (300, 372), (222, 388)):
        disc(pen, x, y, 10, 255)
    image.reduce(FINE).save(HERE / "logo.png", dpi=DPI, optimize=True)


def through(points: Points) -> Points:
    """Returns close points on the Catmull-Rom spline through the given ones."""
    controls = numpy.array([points[0], *points, points[-1]], dtype=float)
    t = numpy.linspace(0, 1, 200)[:, None]
    spans = [
        b + 0.5 * t * (c - a + t * (2 * a - 5 * b + 4 * c - d + t * (3 * (b - c) + d - a)))
        for a, b, c, d in zip(controls, controls[1:], controls[2:], controls[3:], strict=False)
    ]
    return [(x, y) for x, y in numpy.concatenate(spans)]


def draw_handwriting() -> None:
    """The words "let it" and a kiss, with loops, crossings and dots."""
    strokes: list[Points] = [
        [(30, 200), (80, 150), (112, 70), (98, 35), (76, 80), (78, 180), (108, 208), (160, 175), (182, 138), (162, 124), (144, 165),
         (168, 206), (225, 185), (262, 140)],
        [(280, 55), (268, 140), (270, 195), (292, 207), (320, 185)], [(238, 104), (322, 98)],
        [(402, 125), (394, 185), (410, 207), (438, 188)], [(408, 84), (408, 84)],
        [(492, 55), (480, 140), (482, 195), (504, 207), (532, 185)], [(450, 104), (534, 98)],
        [(565, 205), (565, 205)], [(610, 135), (670, 205)], [(672, 132), (606, 208)],
    ]
    image = Image.new("L", (710 * FINE, 245 * FINE), 255)
    pen = ImageDraw.Draw(image)
    for stroke in strokes:
        for x, y in through(stroke):
            disc(pen, x, y, 5.5 if stroke[0] == stroke[-1] else 4, 0)
    image.reduce(FINE).save(HERE / "handwriting.png", dpi=DPI, optimize=True)


def nearest_ball(origins: Array, ways: Array) -> tuple[Array, Array, Array]:
    """Returns each ray's distance to the first ball that it meets, with that ball's centre and shade."""
    balls = [((-0.75, 1.0, 0.6), 1.0, 0.95), ((1.05, 0.62, -0.2), 0.62, 0.45), ((0.1, 0.33, -1.25), 0.33, 0.8)]
    distance, centres, shades = numpy.full(ways.shape[:-1], numpy.inf), numpy.zeros(ways.shape), numpy.zeros(ways.shape[:-1])
    for centre, radius, shade in balls:
        along = ((centre - origins) * ways).sum(-1)
        square = radius**2 - ((centre - origins) ** 2).sum(-1) + along**2
        own = along - numpy.sqrt(numpy.maximum(square, 0))
        hits = (square > 0) & (own > 1e-3) & (own < distance)
        distance[hits], centres[hits], shades[hits] = own[hits], centre, shade
    return distance, centres, shades


def unit(vectors: Array) -> Array:
    return numpy.asarray(vectors / numpy.linalg.norm(vectors, axis=-1, keepdims=True))


def draw_photo() -> None:
    """A still life of three balls on a tiled floor, by ray tracing."""
    across, up = numpy.meshgrid(numpy.linspace(-0.4, 0.4, 1200), numpy.linspace(0.12, -0.48, 900))
    ways, eye = unit(numpy.stack([across, up, numpy.ones_like(up)], -1)), numpy.array([0, 1.9, -5.5])
    distance, centres, shades = nearest_ball(numpy.broadcast_to(eye, ways.shape), ways)
    is_ball, to_floor = numpy.isfinite(distance), eye[1] / numpy.maximum(-ways[..., 1], 1e-3)
    points = eye + ways * numpy.where(is_ball, distance, to_floor)[..., None]
    normals = numpy.where(is_ball[..., None], unit(points - centres), [0, 1, 0])
    shades = numpy.where(is_ball, shades, 0.72 + 0.23 * ((numpy.floor(points[..., 0]) + numpy.floor(points[..., 2])) % 2))
    grey = 0.16 * shades
    lamps = [numpy.array([-5 + 1.2 * math.cos(turn), 7, -4 + 1.2 * math.sin(turn)]) for turn in range(19)]
    for lamp in lamps:
        to_lamp = unit(lamp - points)
        is_lit = numpy.isinf(nearest_ball(points, to_lamp)[0])
        gleam = is_ball * numpy.maximum((normals * unit(to_lamp - ways)).sum(-1), 0) ** 60
        grey += is_lit * (0.95 * shades * numpy.maximum((normals * to_lamp).sum(-1), 0) + 0.5 * gleam) / len(lamps)
    haze = numpy.where(is_ball, 0, numpy.clip((to_floor - 6) / 12, 0, 1))
    pixels = numpy.clip(255 * (grey + (1 - grey) * haze), 0, 255).astype(numpy.uint8)
    Image.fromarray(pixels).reduce(2).save(HERE / "photo.jpg", dpi=DPI, quality=85, optimize=True)


def draw_tag() -> None:
    photo = base64.b64encode((HERE / "photo.jpg").read_bytes()).decode()
    (HERE / "photo-tag.svg").write_text(f"""<svg xmlns="http://www.w3.org/2000/svg" width="90mm" height="65mm" viewBox="0 0 90 65">
  <clipPath id="window"><rect x="20" y="10" width="60" height="45" rx="5"/></clipPath>
  <g id="photo">
    <image x="20" y="10" width="60" height="45" clip-path="url(#window)" href="data:image/jpeg;base64,{photo}"/>
  </g>
  <g id="cut" fill="none" stroke="red" stroke-width="0.1">
    <rect x="5" y="5" width="80" height="55" rx="10"/>
    <circle cx="12.5" cy="32.5" r="2.5"/>
  </g>
</svg>
""")


if __name__ == "__main__":
    draw_logo()
    draw_handwriting()
    draw_photo()
    draw_tag()
