# cython: boundscheck=False, initializedcheck=False
"""The inner loops of these models, as one module. Each file sees the names of those before it."""

include "nodes.pxi"
include "derivations.pxi"
include "charts.pxi"
include "tree_to_string.pxi"
include "tree_to_tree.pxi"
