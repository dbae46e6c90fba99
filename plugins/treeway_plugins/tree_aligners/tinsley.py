"""The sub-tree aligner of Tinsley et al. 2007, as in section 6.2 of Sun et al. 2010.

With `in` the words under a node and `out` the rest of its sentence, a pair of nodes scores

    a(s_in | t_in) · a(t_in | s_in) · a(s_out | t_out) · a(t_out | s_out)

    score1: a(x | y) = product over y_j of (sum over x_i of P(x_i | y_j))
    score2: a(x | y) = product over x_i of (sum over y_j of P(x_i | y_j) / |y|)

Each sum includes NULL, as in the authors' program.
"""

from dataclasses import dataclass
from itertools import combinations, groupby
from typing import Literal

import numpy as np

from treeway import TreePair
from treeway_plugins.arrays import Doubles, Floats
from treeway_plugins.tree_aligners.filters import Filtered
from treeway_plugins.tree_aligners.nodes import Hypotheses, Link, Nodes, nodes_of

_LOG_ZERO = -1e9
"""Finite, so that a matrix product can leave it out by multiplying it with 0."""
_DECIMALS = 6
"""Log scores that agree this far are tied."""


@dataclass(frozen=True, kw_only=True)
class Tinsley(Filtered):
    """Links nodes greedily by word translation probabilities (Tinsley et al. 2007).

    Tied hypotheses that contradict each other are skipped; `skip2` also passes over the others
    for their nodes. `span1` leaves the links to single words for last.
    """

    name = "tinsley"
    deterministic = True

    score: Literal["score1", "score2"] = "score2"
    skip: Literal["skip1", "skip2"] = "skip2"
    span1: bool = True

    def link(self, pair: TreePair) -> list[Link]:
        source, target = nodes_of(pair)
        scores = self.log_scores(pair, source, target)
        possible = scores > -np.inf
        lexical = (source.is_word[:, None] | target.is_word) & self.span1
        links: list[Link] = []
        for allowed in (possible & ~lexical, possible & lexical):
            hypotheses = Hypotheses.ranked(scores, allowed)
            chosen = list(links)
            while True:
                for link in chosen:
                    hypotheses = hypotheses.after(link, source, target)
                if not (chosen := self._select(hypotheses, source, target)):
                    break
                links += chosen
        return links

    def log_scores(self, pair: TreePair, source: Nodes, target: Nodes) -> Doubles:
        log_a = _score1 if self.score == "score1" else _score2
        total = np.zeros((len(source), len(target)))
        for s, t in ((source.inside, target.inside), (source.outside, target.outside)):
            total += log_a(s, t, pair.inverse) + log_a(t, s, pair.direct.T).T
        return np.where(total > _LOG_ZERO / 2, total.round(_DECIMALS), -np.inf)

    def _select(self, hypotheses: Hypotheses, source: Nodes, target: Nodes) -> list[Link]:
        """The best hypotheses that have no tied competitor."""
        skipped_sources: set[int] = set()
        skipped_targets: set[int] = set()
        for _, ranks in groupby(range(len(hypotheses.scores)), hypotheses.scores.item):
            tied = [*map(hypotheses.link, ranks)]
            free = [
                (i, j) for i, j in tied if i not in skipped_sources and j not in skipped_targets
            ]
            agree = (
                source.kinship[i, k] == target.kinship[j, h]
                for (i, j), (k, h) in combinations(tied, 2)
            )
            if free and all(agree):
                return free
            if self.skip == "skip2" and len(tied) > 1:
                skipped_sources.update(i for i, _ in tied)
                skipped_targets.update(j for _, j in tied)
        return []


def _score1(x: Doubles, y: Doubles, x_given_y: Floats) -> Doubles:
    """log a(x | y) for each row of `x` and of `y`, which mark words."""
    sums = x @ x_given_y[:-1, :-1] + x_given_y[-1, :-1]
    return _log(sums) @ y.T


def _score2(x: Doubles, y: Doubles, x_given_y: Floats) -> Doubles:
    sums = x_given_y[:-1, :-1] @ y.T + x_given_y[:-1, -1:]
    return x @ _log(sums / (y.sum(axis=1) + 1))


def _log(values: Doubles) -> Doubles:
    return np.asarray(np.log(values, out=np.full(values.shape, _LOG_ZERO), where=values > 0))
