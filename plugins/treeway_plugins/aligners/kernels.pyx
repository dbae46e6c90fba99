# distutils: extra_compile_args = -O3
"""The inner loops of the IBM models and the HMM, as one module."""

include "grid.pxi"
include "forward_backward.pxi"
include "ibm3.pxi"
