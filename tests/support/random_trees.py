"""Seeded random trees for property tests."""

from treeway.kit.toy_corpus import random_heads, random_sentence

__all__ = ["ancestors", "random_heads", "random_sentence", "subtree"]


def ancestors(heads, word):
    """`word`, its head, and so on up to the root."""
    chain = []
    while word >= 0:
        chain.append(word)
        word = heads[word]
    return chain


def subtree(heads, top):
    return [word for word in range(len(heads)) if top in ancestors(heads, word)]
