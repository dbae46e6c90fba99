import numpy as np
import pytest

import treeway
from treeway_plugins.features import kernels
from treeway_plugins.features.joins import Joins


def test_coefficients_of_a_byte_score_nearly_as_exact_ones(demo_corpus, demo_links, monkeypatch):
    exact = Joins().fit(demo_corpus, demo_links)
    monkeypatch.setattr(kernels, "MAX_EXACT", 0)
    coded = kernels.Classifier(exact).stored()
    assert coded["codes"].nbytes * 4 == exact["coefficients"].nbytes

    text = demo_corpus.source.take(np.arange(1))
    sentence = text.ids, text.trees.heads, text.trees.tags, text.trees.relations
    joins = np.array([[0, 1, 3, 0], [0, 1, 3, 1], [1, 2, 3, 1]], np.int32)
    then, now = (
        kernels.JoinModel(kernels.Classifier(state), *sentence).score_joins(joins, np.ones(3, "u1"))
        for state in (exact, coded)
    )
    assert now == pytest.approx(then, abs=0.05) and not np.array_equal(now, then)
    with pytest.raises(treeway.TreewayError, match="256 levels"):
        kernels.Classifier({**coded, "levels": coded["levels"][:-1]})
