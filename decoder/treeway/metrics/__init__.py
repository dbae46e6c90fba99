"""Scores of translations against references, and of links against gold."""
