import os
import subprocess
import sys

import pytest

from sizing.heater import machine_code


@pytest.fixture
def compilations(tmp_path, monkeypatch):
    """Each stands for a compilation, and gives other bytes."""
    made = []

    def compiled():
        made.append(b"code %d" % len(made))
        return made[-1], True

    monkeypatch.setattr(machine_code, "_compiled", compiled)
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    return made


def test_a_second_process_sizes_without_numba():
    machine_code.address()
    code = "import sys, termasol; print(termasol.size('La Serena')['area_m2'] > 0, 'numba' in sys.modules)"
    settings = os.environ | {"TERMASOL_DB": ""}
    assert subprocess.check_output([sys.executable, "-c", code], env=settings).split() == [b"True", b"False"]


def test_code_is_compiled_once(compilations):
    assert machine_code._kept_or_compiled() == machine_code._kept_or_compiled() == b"code 0"


@pytest.mark.parametrize("damage", [lambda kept: b"", lambda kept: kept[:-1], lambda kept: kept[:-1] + b"!"])
def test_a_damaged_file_is_never_run(compilations, tmp_path, damage):
    machine_code._kept_or_compiled()
    [path] = (tmp_path / "cache").iterdir()
    path.write_bytes(damage(path.read_bytes()))
    assert machine_code._kept_or_compiled() == machine_code._kept_or_compiled() == b"code 1"


@pytest.mark.parametrize(
    ("name", "other"),
    [("_SOURCES", ("kernel.py",)), ("version", lambda name: "0"), ("_processor", lambda: ("a", "b", "c"))],
)
def test_another_source_compiler_or_processor_gets_its_own_code(compilations, monkeypatch, name, other):
    machine_code._kept_or_compiled()
    monkeypatch.setattr(machine_code, name, other)
    assert machine_code._kept_or_compiled() == b"code 1"


def test_a_closed_folder_is_passed_over(compilations, tmp_path, monkeypatch):
    (closed := tmp_path / "a file").touch()
    monkeypatch.setattr(machine_code, "_folders", lambda: [closed])
    assert [machine_code._kept_or_compiled() for _ in range(2)] == [b"code 0", b"code 1"]
    monkeypatch.setattr(machine_code, "_folders", lambda: [closed, tmp_path])
    assert [machine_code._kept_or_compiled() for _ in range(2)] == [b"code 2", b"code 2"]


def test_code_that_needs_numba_is_not_kept(compilations, tmp_path, monkeypatch):
    monkeypatch.setattr(machine_code, "_compiled", lambda: (b"code", False))
    assert machine_code._kept_or_compiled() == b"code"
    assert not (tmp_path / "cache").exists()
