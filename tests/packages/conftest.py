"""Tests of what .ci/packages builds. .ci/try-packages runs them."""

import zipfile
from pathlib import Path

import pytest

pytest_plugins = ["app_driver"]

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture(scope="session")
def package():
    def find(pattern):
        [path] = (ROOT / "target/packages").glob(pattern)
        return path

    return find


@pytest.fixture(scope="session")
def unzipped(package, tmp_path_factory):
    def unzip(pattern):
        folder = tmp_path_factory.mktemp("package")
        with zipfile.ZipFile(package(pattern)) as archive:
            archive.extractall(folder)
        [top] = folder.iterdir()
        return top

    return unzip
