"""The inner loops of the extractors, as one module."""

include "spans.pxi"
include "consistency.pxi"
include "pairing.pxi"
