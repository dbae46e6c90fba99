"""Sentences from Penn brackets, for tests that spell out their trees."""

from treeway.formats.penn import parse_penn


def bracketed(tree):
    [(_, sentence)] = parse_penn([(1, tree)], "tree")
    return sentence
