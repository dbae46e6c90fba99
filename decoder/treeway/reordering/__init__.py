"""Gupta's alignment trees: how a pair's words are reordered, and what that says of its language."""
