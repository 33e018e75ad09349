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


def test_what_the_models_put_off_is_not_loaded_and_still_works(here):
    code = """
import sys
from termasol.cli import startup
startup.tune_process()
startup.load_models()
print([name for name in startup._PUT_OFF if name in sys.modules])
import numpy, pvlib
print(pvlib.iam.interp(45, [0, 90], [1, 0]))
from scipy.optimize import OptimizeResult
print(isinstance(OptimizeResult, type), isinstance(numpy.testing.TestCase, type))
"""
    assert python(here, "-c", code).stdout.split() == ["[]", "0.5", "True", "True"]
