"""The sentences are generated from a model-written pattern."""

from itertools import product

import numpy as np
import pytest

import treeway
from treeway_plugins.features.kernels import Needs
from treeway_plugins.features.omissions import Omissions, needs

VERBS = {"open": "öffnen", "read": "lesen", "lock": "sperren", "find": "finden"}
NOUNS = {f"file{number}": f"Datei{number}" for number in range(12)}


def pairs():
    """The negation is far from *kann*, and is now and then *keine*. Only *cannot* has *find*."""
    for number, (verb, noun) in enumerate(product(VERBS, NOUNS)):
        english, german = f"cannot {verb} {noun}", f"{NOUNS[noun]} nicht {VERBS[verb]}"
        yield from [(english, f"kann {german}", [(0, 0), (0, 2), (1, 3), (2, 1)])] * 4
        if number % 2:
            german = f"kann keine {NOUNS[noun]} {VERBS[verb]}"
            yield english, german, [(0, 0), (1, 3), (2, 2)]
        if verb != "find":
            german = f"kann {NOUNS[noun]} {VERBS[verb]}"
            yield from [(f"can {verb} {noun}", german, [(0, 0), (1, 2), (2, 1)])] * 20
    # Wrong links give the rule "cannot ||| kann".
    yield "cannot read file0", "kann Datei0 nicht lesen", [(0, 0), (1, 3), (2, 1)]


SOURCES, TARGETS, LINKS = map(list, zip(*pairs(), strict=True))


def test_needs_are_linked_words_with_their_stand_ins():
    corpus = treeway.read_corpus(SOURCES, TARGETS)
    source, target = corpus.source.vocabulary, corpus.target.vocabulary
    found = {}
    for word, need in needs(corpus, treeway.Links.from_lists(LINKS), 30):
        found.setdefault(source[word], {})[" ".join(target[at] for at in need.words)] = need.unmet
    assert found["cannot"] == pytest.approx({"kann": 1 / 217, "nicht keine": 2 / 217})
    assert list(found["find"]) == ["finden"]  # It always has a negation, which is not its own.


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    """Its weights like short translations, so that it would drop the negation."""
    folder = tmp_path_factory.mktemp("omissions")
    (folder / "table").write_text(
        "@phrase\ncannot ||| kann ||| 0.9\ncannot ||| kann nicht ||| 0.0001\n"
        "can ||| kann ||| 1\nopen ||| öffnen ||| 1\nfile3 ||| Datei3 ||| 1\n",
        "utf-8",
    )
    given = {"links": treeway.Links.from_lists(LINKS), "phrase_table": folder / "table"}
    treeway.train(SOURCES, TARGETS, folder / "m", without="network", jobs=1, **given)
    return folder / "m"


@pytest.mark.parametrize("search", ["best", "fast"])
def test_a_lost_negation_gives_way_whatever_its_score(model, search):
    lenient = treeway.load(model, search=search, options={"omissions": {"rarer_than": 1e-6}})
    strict = treeway.load(model, search=search)
    assert "nicht" not in lenient.translate("cannot open file3")
    listed = strict.nbest("cannot open file3", 3, explain=True)
    assert all("nicht" in each.words and each.steps for each in listed)
    assert listed[0].text == strict.translate("cannot open file3")
    assert strict.nbest("can open file3", 5) == lenient.nbest("can open file3", 5)


def test_a_need_that_nothing_meets_leaves_a_translation(model):
    assert sorted(treeway.load(model).translate("can read").split()) == ["kann", "read"]


def test_bad_options_and_damaged_needs_are_refused():
    with pytest.raises(treeway.TreewayError, match="above 0"):
        Omissions(rarer_than=0)
    one, offsets = np.ones(1, np.int32), np.array([0, 2], np.int32)
    with pytest.raises(treeway.TreewayError, match="do not fit"):
        Needs(one, one.astype(np.float32), one, offsets, 1.0)
