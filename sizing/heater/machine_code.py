"""The kernel's machine code, kept on disk for each kind of processor.

Numba's own cache needs all of Numba to be loaded, which would be a sixth of a `size` command's time. This one needs
only LLVM. A file that is out of date or damaged is compiled anew.
"""

import hashlib
import os
import threading
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path

import llvmlite.binding as llvm

_HERE = Path(__file__).parent
_SOURCES = sorted(path.name for path in (*_HERE.glob("kernel*.py"), Path(__file__)))
_ENTRY = "termasol_run_years"
_compiling = threading.Lock()


def _processor() -> tuple[str, str, str]:
    features = ""
    with suppress(RuntimeError):  # LLVM cannot list them on every system
        features = llvm.get_host_cpu_features().flatten()
    return llvm.get_process_triple(), llvm.get_host_cpu_name(), features


def _machine() -> llvm.TargetMachine:
    triple, cpu, features = _processor()
    target = llvm.Target.from_triple(triple)
    reloc = "static" if target.name.startswith("x86") else "default"  # as Numba's own engine has it
    return target.create_target_machine(cpu, features, opt=3, reloc=reloc, codemodel="jitdefault", jit=True)


def _compiled() -> tuple[bytes, bool]:
    """The code, and whether it stands alone. If not, it links only in a process that has loaded Numba."""
    from sizing.heater.kernel_source import run_years

    module, machine = llvm.parse_assembly(run_years.inspect_llvm()), _machine()
    module.get_function(run_years.native_name).name = _ENTRY
    # These remove Numba's handling of errors, since the kernel raises none.
    passes = llvm.create_new_module_pass_manager()
    passes.add_ipsccp_pass()
    passes.add_simplify_cfg_pass()
    passes.add_global_dead_code_eliminate_pass()
    passes.run(module, llvm.create_pass_builder(machine, llvm.create_pipeline_tuning_options()))
    alone = all(each.name.startswith("llvm.") for each in module.functions if each.is_declaration)
    return machine.emit_object(module), alone


def _folders() -> list[Path]:
    """The first that can be written takes the file."""
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return [Path(chosen)]
    users = os.environ.get("LOCALAPPDATA") or os.environ.get("XDG_CACHE_HOME") or "~/.cache"
    return [_HERE / "__pycache__", Path(os.path.expanduser(users), "termasol")]  # noqa: PTH111 (it never raises)


def _seal(code: bytes) -> bytes:
    """A hash of the code, and of all that it was made from."""
    sources = b"".join((_HERE / name).read_bytes() for name in _SOURCES)
    return hashlib.sha256(f"{version('numba')} {version('llvmlite')}".encode() + sources + code).digest()


def _kept_or_compiled() -> bytes:
    name = f"tank-{hashlib.sha256(repr(_processor()).encode()).hexdigest()[:16]}.bin"
    for folder in _folders():
        with suppress(OSError):
            kept = (folder / name).read_bytes()
            if kept[:32] == _seal(kept[32:]):
                return kept[32:]
    code, alone = _compiled()
    for folder in _folders() if alone else ():
        with suppress(OSError):  # no lock: a file that is read half written fails its seal
            folder.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(_seal(code) + code)
            break
    return code


@cache
def _engine() -> llvm.ExecutionEngine:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), _machine())
    engine.add_object_file(llvm.ObjectFileRef.from_data(_kept_or_compiled()))
    engine.finalize_object()
    return engine


def address() -> int:
    """Of `kernel_source.run_years`, in this process."""
    with _compiling:
        return int(_engine().get_function_address(_ENTRY))
