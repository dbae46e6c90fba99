"""The generated pairs of the plugin kit, which other tests use too."""

from treeway.kit.toy_corpus import FRENCH, share_found, toy_corpus, toy_pairs

__all__ = ["FRENCH", "share_found", "toy_corpus", "toy_pairs"]
