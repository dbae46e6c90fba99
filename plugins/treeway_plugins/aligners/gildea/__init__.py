"""The tree-based alignment models of Gildea 2003, "Loosely Tree-Based Alignment"."""
