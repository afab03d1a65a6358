"""Tests in which other programs read what the release build writes. .ci/run installs them."""

import subprocess
from pathlib import Path

import pytest

pytest_plugins = ["app_driver"]

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture
def arcwright(tmp_path):
    """Runs the binary in a scratch folder, in which `samples` is the project's."""
    (tmp_path / "samples").symlink_to(ROOT / "samples")

    def run(line):
        done = subprocess.run([ROOT / "target/release/arcwright", *line.split()], cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr

    return run
