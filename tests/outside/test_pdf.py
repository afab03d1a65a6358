"""A PDF must read as Poppler reads it, and text must be set in the fonts that the system chooses."""

import json
import subprocess
import zlib
from pathlib import Path

import pytest

CORPUS = sorted(Path(__file__).resolve().parents[3].glob("shared/corpus/pdf/*"))
FONT = Path("/usr/share/fonts/truetype/dejavu/DejaVuSans.ttf")
SHAPES = "20 20 m 60 90 90 -10 130 40 c 150 80 170 40 v 190 10 150 15 y s 1 0 0 rg 30 100 50 40 re 40 110 9 9 re f*"
TEXT = "BT /T 24 Tf 2 Tc 5 Tw 80 Tz 30 TL 1 .2 0 1 20 120 Tm [(Ar)-90(c 8)] TJ 4 Ts (g%) ' /B 20 Tf 9 -30 TD (aa) Tj ET"
PAGES = {
    "paths": ("", SHAPES),
    "turned": ("/Rotate 90", SHAPES),
    "turned back and cropped": ("/Rotate 270/CropBox[5 7 280 190]", SHAPES),
    "clipped": ("", f"q 50 10 m 160 30 l 60 130 l W n {SHAPES} Q 200 20 30 30 re S"),
    "forms": ("", "q .8 .3 -.3 .8 100 20 cm /F Do Q /F Do"),
    "layers": ("", f"/OC/On BDC {SHAPES} EMC /OC/Off BDC 200 20 30 30 re S EMC"),
    "text": ("", TEXT),
}


def stream(keys, data):
    packed = zlib.compress(data)
    return f"<<{keys}/Filter/FlateDecode/Length {len(packed)}>>\nstream\n".encode() + packed + b"\nendstream"


def pdf(page, content):
    resources = "/XObject<</F 5 0 R>>/Properties<</On 6 0 R/Off 7 0 R>>/Font<</T 8 0 R/B 11 0 R>>"
    objects = [
        "<</Type/Catalog/Pages 2 0 R/OCProperties<</OCGs[6 0 R 7 0 R]/D<</OFF[7 0 R]>>>>>>",
        "<</Type/Pages/Kids[3 0 R]/Count 1>>",
        f"<</Type/Page/Parent 2 0 R/MediaBox[0 0 300 200]{page}/Resources<<{resources}>>/Contents 4 0 R>>",
        stream("", content.encode()),
        stream("/Subtype/Form/BBox[0 0 60 60]/Matrix[1 0 0 1.5 10 10]", b"5 5 20 20 re S 30 30 m 90 50 l S"),
        "<</Type/OCG/Name(on)>>",
        "<</Type/OCG/Name(off)>>",
        ("<</Type/Font/Subtype/TrueType/BaseFont/DejaVuSans/Encoding/WinAnsiEncoding/FontDescriptor 9 0 R"
        f"/FirstChar 32/LastChar 126/Widths[{'900 ' * 95}]>>"),
        "<</Type/FontDescriptor/FontName/DejaVuSans/Flags 32/FontFile2 10 0 R>>",
        stream("", FONT.read_bytes()),
        ("<</Type/Font/Subtype/Type3/FontBBox[0 0 9 9]/FontMatrix[.1 0 0 .1 0 0]/CharProcs<</a 12 0 R>>"
        "/Encoding<</Differences[97/a]>>/FirstChar 97/LastChar 97/Widths[12]>>"),
        stream("", b"12 0 0 0 9 9 d1 0 0 m 9 0 l 4 9 l f"),
    ]
    data, table = b"%PDF-1.6\n", f"xref\n0 {len(objects) + 1}\n0000000000 65535 f \n"
    for number, body in enumerate(objects, 1):
        table += f"{len(data):010} 00000 n \n"
        data += b"%d 0 obj\n%b\nendobj\n" % (number, body if isinstance(body, bytes) else body.encode())
    return data + f"{table}trailer\n<</Size {len(objects) + 1}/Root 1 0 R>>\nstartxref\n{len(data)}\n%%EOF\n".encode()


def assert_as_poppler(data, arcwright, folder):
    (folder / "in.pdf").write_bytes(data)
    # Left to itself, it fits a page into a paper of whole points.
    subprocess.run(["pdftocairo", "-svg", "-noshrink", "-nocenter", "in.pdf", "poppler.svg"], cwd=folder, check=True)
    arcwright("cut in.pdf --material nesting --tolerance 0.002 -o job.nc")
    arcwright("check job.nc --against poppler.svg --material nesting --input-units pt --tolerance 0.02")


@pytest.mark.parametrize("name", PAGES)
def test_a_page_that_is_made_here(name, arcwright, tmp_path):
    assert_as_poppler(pdf(*PAGES[name]), arcwright, tmp_path)


@pytest.mark.parametrize("path", CORPUS, ids=lambda path: path.name)
def test_a_public_file(path, arcwright, tmp_path):
    assert_as_poppler(path.read_bytes(), arcwright, tmp_path)


def info(arguments, arcwright, folder):
    arcwright(f"info {arguments} --report info.json")
    return json.loads((folder / "info.json").read_text())


@pytest.mark.parametrize("family", ["sans-serif", "serif", "monospace"])
def test_a_generic_family_is_fontconfigs_and_is_named(family, arcwright, tmp_path):
    text = f'<circle id="c" cx="50" cy="50" r="30" fill="none"/><text font-family="{family}"><textPath href="#c">HH'
    (tmp_path / "in.svg").write_text(f'<svg viewBox="0 0 100 100">{text}</textPath></text></svg>')
    chosen = subprocess.run(["fc-match", "-f", "%{family[0]}", family], capture_output=True, text=True, check=True)
    found = info("in.svg", arcwright, tmp_path)
    assert found["closed"] == 2
    assert any(f'"{chosen.stdout}"' in notice["message"] for notice in found["notices"])


def test_dxf_text_in_an_outline_font_has_its_height(arcwright, tmp_path):
    groups = "0 SECTION 2 ENTITIES 0 TEXT 10 5 20 7 40 8 1 HE 0 ENDSEC 0 EOF"
    (tmp_path / "in.dxf").write_text(groups.replace(" ", "\n"))
    found = info("in.dxf --text-font sans-serif", arcwright, tmp_path)
    left, bottom, _, top = found["size"]["bounds"]
    assert (found["closed"], left, bottom, top) == pytest.approx((2, 5, 7, 15))
