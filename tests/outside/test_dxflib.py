"""dxflib, the reader in QCAD, must find the drawn geometry in a fitted DXF."""

import subprocess
from pathlib import Path

import ezdxf
import pytest
from test_cad import apart, points


@pytest.fixture(scope="module")
def reader(tmp_path_factory):
    program = tmp_path_factory.mktemp("dxflib") / "reader"
    subprocess.run(["g++", Path(__file__).with_name("dxflib_reader.cpp"), "-ldxflib", "-o", program], check=True)
    return program


def read_by_dxflib(reader, path):
    """Returns the unit's code, the true colours, and a document of the polylines that dxflib reports."""
    unit, colours, document = None, set(), ezdxf.new()
    for line in subprocess.run([reader, path], check=True, capture_output=True, text=True).stdout.splitlines():
        record, *numbers = line.split()
        if record == "unit":
            unit = int(numbers[0])
        elif record == "polyline":
            polyline = document.modelspace().add_lwpolyline([], close=numbers[0] == "1")
            colours.add(int(numbers[1]))
        else:
            polyline.append(tuple(map(float, numbers)), format="xyb")
    return unit, colours, document


@pytest.mark.parametrize("version", ["r12", "r2000", "r2004"])
@pytest.mark.parametrize("units, code, scale", [("keep", 1, 1), ("mm", 4, 25.4)])
def test_dxflib_reads_the_geometry_unit_and_colour(version, units, code, scale, reader, arcwright, tmp_path):
    source = ezdxf.new(units=1)
    space, colour = source.modelspace(), {"true_color": 0x123456}
    space.add_open_spline([(0, 0), (1, 2), (2, -1), (3, 2), (4, 0)], dxfattribs=colour)
    space.add_ellipse((2, 3), (1.5, 0.5), 0.4, dxfattribs=colour)
    source.saveas(tmp_path / "in.dxf")
    arcwright(f"fit in.dxf --dxf-version {version} --output-units {units} -o out.dxf")
    unit, colours, document = read_by_dxflib(reader, tmp_path / "out.dxf")
    # In inches: the tolerance, the flattening of both drawings, and half the step between points.
    assert apart(points(document, 0.0005 * scale) / scale, points(source, 0.0005)) < 0.01 / 25.4 + 0.002 + 0.00025
    assert len(document.modelspace()) == 2
    assert unit == (None if version == "r12" else code)
    assert colours == {0x123456 if version == "r2004" else -1}
