"""How the command sets up its own process, to start sooner and hold less. The Python API changes none of this."""

import atexit
import gc
import os
import sys
from importlib import import_module
from importlib.util import find_spec, module_from_spec
from types import ModuleType
from typing import Any

_MODELS = ("scipy.spatial", "pvlib.irradiance", "pvlib.iam")
# They import these only for functions that termasol does not call. That would be a sixth of `size`.
_PUT_OFF = ("numpy.f2py", "numpy.testing", "scipy.interpolate", "scipy.optimize", "scipy.spatial.transform")


class _LoadedOnCall(ModuleType):
    """Stands for a module until one of its functions is called."""

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__"):
            raise AttributeError(name)
        return lambda *given, **named: getattr(import_module(self.__name__), name)(*given, **named)


def load_models() -> None:
    """Import the libraries of the models. Any other importer of what they put off gets the real module."""
    numpy = vars(import_module("numpy"))
    stand_ins = {name: _LoadedOnCall(name) for name in _PUT_OFF if name not in sys.modules}
    of_numpy = {name[6:]: module for name, module in stand_ins.items() if name.startswith("numpy.")}
    sys.modules.update(stand_ins)
    numpy.update(of_numpy)
    try:
        for name in _MODELS:
            import_module(name)
    finally:
        for name in stand_ins:
            del sys.modules[name]
        for name in of_numpy:
            del numpy[name]


def _pvlib_part(name: str) -> Any:
    if name == "__version__":
        return import_module("pvlib.version").__version__
    if name.startswith("__") or find_spec(f"pvlib.{name}") is None:
        raise AttributeError(name)
    return import_module(f"pvlib.{name}")


def load_pvlib_by_parts() -> None:
    """Its package only lists its modules, and imports them all. Those that are not used take a tenth of `size`."""
    if "pvlib" not in sys.modules and (spec := find_spec("pvlib")):
        package = sys.modules["pvlib"] = module_from_spec(spec)
        vars(package)["__getattr__"] = _pvlib_part


def tune_process() -> None:
    # Looking for garbage among the libraries' own objects would take a sixth of a short command's time.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the matrices are small, and its idle threads spin
    if sys.platform == "linux":  # Arrow's own allocator could not use the memory that NumPy has freed
        os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
    load_pvlib_by_parts()
