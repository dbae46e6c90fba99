"""Lifts crossing arcs, so that every subtree of a dependency tree is a span."""

from dataclasses import replace

from treeway.corpus import projective_kernel
from treeway.corpus.text import Text


def lift(text: Text) -> Text:
    """Hang each word from its lowest ancestor that governs all the words between the two.

    Projective trees, and texts without trees, stay as they are.
    """
    if text.trees is None:
        return text
    heads = text.trees.heads.copy()
    projective_kernel.lift(text.trees.heads, text.offsets, heads)
    return replace(text, trees=replace(text.trees, heads=heads))
