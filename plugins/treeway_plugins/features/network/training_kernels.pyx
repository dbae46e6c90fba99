# cython: boundscheck=False, initializedcheck=False
# distutils: extra_compile_args = -ftree-vectorize
"""The inner loops of training, as one module. It loads scipy, which translation does without."""

include "gradients.pxi"
include "optimisers.pxi"
