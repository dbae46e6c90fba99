"""Compiles the kernels: every `*.pyx` file."""

import gc
import os
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

ROOTS = [Path("decoder"), Path("plugins")]
PACKAGES = [Path("decoder/treeway"), Path("plugins/treeway_plugins")]
# Cython's array support is compiled once, into this module, instead of once a kernel.
SHARED = "treeway._cython_support"

DIRECTIVES = {
    "language_level": 3,
    "wraparound": False,
    "cdivision": True,
    "show_performance_hints": False,
    # These leave out code that no kernel needs; pickling alone was a quarter of it all.
    "auto_pickle": False,
    "optimize.unpack_method_calls": False,
}
# For GCC and Clang. Microsoft's compiler keeps its defaults.
C_FLAGS = [
    *([] if "CXXFLAGS" in os.environ else ["-O2"]),
    "-ffp-contract=off",  # Without fused multiply-adds, every processor rounds sums alike.
    # The rest shorten the build. The three passes that they leave out do not speed up the kernels.
    *["-g0", "-w", "-fvisibility=hidden", "-fno-gcse", "-fno-schedule-insns2", "-fno-tree-vrp"],
    *["-include", "decoder/treeway/_cython_glue.h"],
]
CPP_FLAGS = [*C_FLAGS, "-std=c++11"]
if sys.platform == "win32":
    C_FLAGS = CPP_FLAGS = []


def extension(name: str, source: Path) -> Extension:
    return Extension(name, [str(source)], language="c++", extra_compile_args=CPP_FLAGS)


kernels = [
    extension(".".join(source.with_suffix("").parts[1:]), source)
    for package in PACKAGES
    for source in sorted(package.rglob("*.pyx"))
]
gc.disable()  # Cython would spend a third of its time there, to free little.
setup(
    ext_modules=cythonize(
        [*kernels, Extension(SHARED, ["_cython_support.c"], extra_compile_args=C_FLAGS)],
        build_dir="build/cython",
        cache=os.environ.get("CYTHON_CACHE_DIR", False),
        include_path=[str(root) for root in ROOTS],
        shared_utility_qualified_name=SHARED,
        compiler_directives=DIRECTIVES,
    ),
    options={"build_ext": {"parallel": os.cpu_count()}},
)
