"""The inner loops of this folder, as one module. `kernels.pxd` has what other kernels use."""

include "arrays.pxi"
include "subtrees.pxi"
include "projection.pxi"
include "symmetrisation.pxi"
