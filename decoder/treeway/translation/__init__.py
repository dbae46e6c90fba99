"""From a stored model and a sentence to its translation."""
