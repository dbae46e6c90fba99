# cython: boundscheck=False, initializedcheck=False
# distutils: extra_compile_args = -O3
"""The inner loops of this aligner, as one module."""

include "lexicon.pxi"
include "jumps.pxi"
