"""The inner loops of this feature, as one module."""

include "exchange.pxi"
include "families.pxi"
