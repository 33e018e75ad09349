"""`import termasol`, as scripts and notebooks do it."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

import termasol


def python(folder, *arguments):
    return subprocess.run([sys.executable, *arguments], cwd=folder, capture_output=True, text=True)


@pytest.mark.parametrize("own", ["sizing.py", "pipelines/__init__.py"])
def test_a_file_that_hides_one_of_our_packages_is_named(here, own):
    (here / own).parent.mkdir(exist_ok=True)
    (here / own).write_text("import termasol")
    (here / "study.py").write_text("import termasol")
    last_line = python(here, own if own == "sizing.py" else "study.py").stderr.splitlines()[-1]
    assert str(here / own.partition("/")[0]) in last_line and "Rename" in last_line


def test_help_loads_no_heavy_library(here):
    code = "import sys, termasol.cli.main; print({'pandas', 'duckdb', 'prefect', 'numba'} & {*sys.modules})"
    assert python(here, "-c", code).stdout.strip() == "set()"


def test_the_names_can_be_imported_every_way():
    from termasol.collector import rate

    everything = {}
    exec("from termasol import *", everything)
    assert rate is termasol.collector.rate and set(termasol.__all__) <= everything.keys() & set(dir(termasol))
    assert not hasattr(termasol, "nothing")


def test_pvlib_loaded_by_parts_has_all_that_it_has_when_imported_whole(here):
    import pvlib

    source = ast.parse(Path(pvlib.__file__).read_text("utf-8"))
    assert all(isinstance(line, ast.ImportFrom) for line in source.body)  # nothing else is skipped
    names = [alias.name for line in source.body for alias in line.names]
    code = f"""
import sys
from termasol.cli.startup import load_pvlib_by_parts
load_pvlib_by_parts()
from pvlib import atmosphere
import pvlib
print("pvlib.iotools" in sys.modules, all(getattr(pvlib, name) for name in {names}), hasattr(pvlib, "nothing"))
"""
    assert python(here, "-c", code).stdout.split() == ["False", "True", "False"]
