"""CAD programs must open the fitted drawings, and find in them what was drawn."""

import math
import os
import re
import subprocess

import ezdxf
import numpy as np
import pytest
from ezdxf import path, recover
from PIL import Image
from scipy.spatial import cKDTree


def points(document, step):
    lines = [np.array([(p.x, p.y) for p in path.make_path(entity).flattening(0.001, 16)]) for entity in document.modelspace()]
    return np.vstack([np.linspace(a, b, int(np.linalg.norm(b - a) / step) + 2) for line in lines for a, b in zip(line, line[1:])])


def apart(these, those):
    return max(cKDTree(these).query(those)[0].max(), cKDTree(those).query(these)[0].max())


@pytest.mark.parametrize("version, name, kind", [("r2000", "AC1015", "LWPOLYLINE"), ("r2004", "AC1018", "LWPOLYLINE"), ("r12", "AC1009", "POLYLINE")])
@pytest.mark.parametrize("drawing", ["bracket.dxf", "coaster.svg"])
def test_ezdxf_finds_no_error(drawing, version, name, kind, arcwright, tmp_path):
    arcwright(f"fit samples/{drawing} --dxf-version {version} -o out.dxf")
    document, auditor = recover.readfile(tmp_path / "out.dxf")
    assert not auditor.errors and not auditor.fixes and not ezdxf.readfile(tmp_path / "out.dxf").audit().errors
    assert document.dxfversion == name
    assert {(entity.dxftype(), entity.is_closed) for entity in document.modelspace()} == {(kind, True)}
    assert version == "r12" or document.header["$INSUNITS"] == 4


@pytest.mark.parametrize("version", ["r2000", "r12"])
def test_librecad_draws_it_right(version, arcwright, tmp_path):
    arcwright(f"fit samples/lettering.svg --dxf-version {version} -o out.dxf")
    environment = {**os.environ, "QT_QPA_PLATFORM": "offscreen", "HOME": str(tmp_path)}
    subprocess.run(["librecad", "dxf2pdf", "--fit", "--center", "--monochrome", "out.dxf"], cwd=tmp_path, env=environment, check=True, timeout=120)
    subprocess.run(["pdftoppm", "-r", "200", "-gray", "-singlefile", "out.pdf", "page"], cwd=tmp_path, check=True)
    ink = np.argwhere(np.array(Image.open(tmp_path / "page.pgm")) < 200)[:, ::-1] * [1.0, -1.0]
    drawn = points(ezdxf.readfile(tmp_path / "out.dxf"), 0.05)
    ink = (ink - ink.min(axis=0)) * np.ptp(drawn[:, 0]) / np.ptp(ink[:, 0]) + drawn.min(axis=0)
    assert apart(ink, drawn) < 0.4


@pytest.mark.parametrize("name", ["cutter.dxf", "cutter.svg"])
def test_openscad_extrudes_a_cookie_cutter(name, arcwright, tmp_path):
    (tmp_path / "shape.svg").write_text('<svg width="60mm" height="60mm" viewBox="0 0 60 60"><rect x="5" y="5" width="50" height="30" rx="8"/></svg>')
    arcwright(f"fit shape.svg --slot 1.2 --explode -o {name}")
    (tmp_path / "cutter.scad").write_text(f'linear_extrude(10) import("{name}", $fn = 96);')
    subprocess.run(["openscad", "-o", "cutter.stl", "cutter.scad"], cwd=tmp_path, check=True, timeout=120)
    corners = np.array(re.findall(r"vertex (\S+) (\S+) (\S+)", (tmp_path / "cutter.stl").read_text()), float).reshape(-1, 3, 3)
    assert np.linalg.det(corners).sum() / 6 == pytest.approx(10 * 1.2 * (160 - 64 + 16 * math.pi), rel=0.01)
    assert np.ptp(corners.reshape(-1, 3), axis=0) == pytest.approx([51.2, 31.2, 10], abs=0.02)
