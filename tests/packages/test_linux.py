"""The archive and the .deb."""

import subprocess
import tarfile

from app_driver import BINARY

JOB = ["cut", "samples/sign.svg", "--job", "samples/sign.toml", "--quiet"]


def output(*command, cwd=None):
    return subprocess.run(command, cwd=cwd, capture_output=True, text=True, check=True).stdout


def test_the_archive_runs_its_own_sample(package, tmp_path):
    with tarfile.open(package("*-linux-*.tar.gz")) as archive:
        archive.extractall(tmp_path, filter="data")
    [top] = tmp_path.iterdir()
    assert output("./arcwright", *JOB, cwd=top) == output(BINARY, *JOB, cwd=top)
    assert "kurbo v" in (top / "THIRD-PARTY.txt").read_text()


def test_the_deb_has_the_program_and_a_launcher_that_starts_it(package, tmp_path, config):
    output("dpkg-deb", "--extract", package("*.deb"), tmp_path)
    output("apt-get", "install", "--simulate", package("*.deb"))
    program, share = tmp_path / "usr/bin/arcwright", tmp_path / "usr/share"
    assert output(program, *JOB, cwd=share / "doc/arcwright") == output(BINARY, *JOB, cwd=share / "doc/arcwright")
    launcher = share / "applications/arcwright.desktop"
    assert "error" not in output("desktop-file-validate", launcher)
    keys = dict(line.split("=", 1) for line in launcher.read_text().splitlines() if "=" in line)
    assert (share / f"icons/hicolor/scalable/apps/{keys['Icon']}.svg").is_file()
    words = keys["Exec"].replace("%f", "").split()[1:]
    with subprocess.Popen([program, *words, "--no-open"], stdout=subprocess.PIPE, text=True) as server:
        address = server.stdout.readline()
        server.kill()
    assert address.startswith("http://127.0.0.1:")
