"""Compiles the kernels: every `*.pyx` file."""

import os
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

ROOTS = [Path("decoder"), Path("plugins")]
PACKAGES = [Path("decoder/treeway"), Path("plugins/treeway_plugins")]
OPTIMISE = [] if "CXXFLAGS" in os.environ else ["-O2"]
# Without fused multiply-adds, sums are rounded in the same way on every processor.
FLAGS = [] if sys.platform == "win32" else [*OPTIMISE, "-g0", "-ffp-contract=off"]
# Cython's array support is compiled once, into this module, instead of once a kernel.
SHARED = "treeway._cython_support"


def extension(name: str, source: Path) -> Extension:
    return Extension(name, [str(source)], language="c++", extra_compile_args=FLAGS)


kernels = [
    extension(".".join(source.with_suffix("").parts[1:]), source)
    for package in PACKAGES
    for source in sorted(package.rglob("*.pyx"))
]
setup(
    ext_modules=cythonize(
        [*kernels, Extension(SHARED, ["_cython_support.c"], extra_compile_args=FLAGS)],
        build_dir="build/cython",
        cache=os.environ.get("CYTHON_CACHE_DIR", False),
        include_path=[str(root) for root in ROOTS],
        nthreads=(os.cpu_count() or 0) if sys.platform == "linux" else 0,
        shared_utility_qualified_name=SHARED,
        compiler_directives={
            "language_level": 3,
            "wraparound": False,
            "cdivision": True,
            "show_performance_hints": False,
        },
    ),
    options={"build_ext": {"parallel": os.cpu_count()}},
)
