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
GCC_FLAGS = [
    *([] if "CXXFLAGS" in os.environ else ["-O2"]),
    "-g0",
    "-Wno-unused-function",
    "-ffp-contract=off",  # Without fused multiply-adds, every processor rounds sums alike.
    "-include",
    "decoder/treeway/_cython_glue.h",
]
FLAGS = [] if sys.platform == "win32" else GCC_FLAGS


def extension(name: str, source: Path) -> Extension:
    return Extension(name, [str(source)], language="c++", extra_compile_args=FLAGS)


kernels = [
    extension(".".join(source.with_suffix("").parts[1:]), source)
    for package in PACKAGES
    for source in sorted(package.rglob("*.pyx"))
]
gc.disable()  # Cython would spend a third of its time there, to free little.
setup(
    ext_modules=cythonize(
        [*kernels, Extension(SHARED, ["_cython_support.c"], extra_compile_args=FLAGS)],
        build_dir="build/cython",
        cache=os.environ.get("CYTHON_CACHE_DIR", False),
        include_path=[str(root) for root in ROOTS],
        nthreads=(os.cpu_count() or 0) if sys.platform == "linux" else 0,
        shared_utility_qualified_name=SHARED,
        compiler_directives=DIRECTIVES,
    ),
    options={"build_ext": {"parallel": os.cpu_count()}},
)
