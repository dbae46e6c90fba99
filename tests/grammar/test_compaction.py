import numpy as np
import pytest

import treeway
from treeway.model.folder import ModelFolder


@pytest.fixture(scope="module")
def rules(demo_corpus, demo_links, tmp_path_factory):
    def rules(extractors, compact_from):
        folder, pairs = tmp_path_factory.mktemp("compact") / "model", np.arange(120)
        options = {"rules": {"compact_from": compact_from}}
        # With words left unlinked, a phrase has many translations, and so weak ones.
        links = [own[::2] for own in demo_links.take(pairs)]
        given = {"links": links, "extractor": extractors, "options": options}
        treeway.train(demo_corpus.take(pairs), output=folder, system="path", jobs=1, **given)
        tables = ModelFolder(folder).read_tables()
        return {kind: {each.rule: each for each in table} for kind, table in tables.items()}

    return rules


def test_beside_phrases_the_weak_rules_go(rules):
    whole, compact = (rules(["path", "phrase"], size) for size in (10**6, 0))

    def is_strong(scored, words, longest):
        if len(words) == 1 or scored.seen > 1:
            return len(words) == 1 or scored.direct > 1 / 200
        return None not in words and len(words) <= longest and scored.direct > 1 / 20.5

    paths = {r for r, s in whole["path"].items() if is_strong(s, [n.word for n in r.nodes], 2)}
    phrases = {r for r, s in whole["phrase"].items() if is_strong(s, r.source, 4)}
    assert set(compact["path"]) == paths < set(whole["path"])
    assert set(compact["phrase"]) == phrases < set(whole["phrase"])


def test_without_phrases_only_lexical_weights_move(rules):
    whole, compact = (rules(["path"], size)["path"] for size in (10**6, 0))
    assert list(whole) == list(compact) and whole != compact
    for old, new in zip(whole.values(), compact.values(), strict=True):
        assert (new.direct, new.inverse, new.seen) == (old.direct, old.inverse, old.seen)
        assert new[3:5] == pytest.approx(old[3:5], rel=0.07)
