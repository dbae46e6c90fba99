"""The three kinds of rule, and what counting and tables need to know of each one's rows."""

from enum import StrEnum

import numpy as np

from treeway.corpus.arrays import Indices, Mask, Ragged
from treeway.grammar import kernels
from treeway.grammar.kernels import RuleRows
from treeway.grammar.rules import PathRule, PhraseRule, TreeRule

Rule = PathRule | PhraseRule | TreeRule


class RuleKind(StrEnum):
    PATH = "path"
    PHRASE = "phrase"
    TREE = "tree"

    @property
    def rule_class(self) -> type[Rule]:
        classes: dict[str, type[Rule]] = {"path": PathRule, "phrase": PhraseRule, "tree": TreeRule}
        return classes[self]

    def sizes(self, sources: Ragged) -> tuple[Indices, Mask]:
        """How many words, wildcards and sites each source side has, and whether all are words."""
        if self is RuleKind.PATH:
            lowest = np.minimum.reduceat(sources.values[::2], sources.offsets[:-1] // 2)
            return sources.lengths // 2, lowest >= 0
        words, sites, _ = kernels.shapes(sources)
        return words + sites, sites == 0

    def words(self, sources: Ragged, targets: Ragged) -> tuple[Ragged, Ragged]:
        """The words of each side of each rule."""
        if self is RuleKind.PATH:
            return RuleRows(sources, targets).words()
        return kernels.words_of(sources), kernels.words_of(targets)

    def identities(self, targets: Ragged) -> Ragged:
        """What tells target sides apart. Two that differ only in their links are the same."""
        return targets if self is RuleKind.PATH else kernels.without_links(targets)
