"""From an input tree to translations: the forest and its search, and the minimum path cover."""
