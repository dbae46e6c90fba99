"""Sentences, trees, links and vocabularies: plain data, no input or output."""
