import numpy as np
import pytest

import treeway
from toy_corpus import toy_corpus
from treeway import Corpus, Sentence
from treeway_plugins.aligners.agreement.aligner import Agreement


def pair(source, target):
    return Sentence(source.split()), Sentence(target.split())


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    path = tmp_path_factory.mktemp("agreement") / "saved"
    treeway.align(toy_corpus(100), save=path, jobs=1)
    return path


def test_unknown_words_are_linked_by_spelling(saved):
    new = Corpus.from_pairs([pair("Quebec 1984 sees", "1984 Québec voit")])
    assert treeway.align(new, load=saved)[0] == [(0, 1), (1, 0), (2, 2)]


def test_unknown_forms_are_linked_by_how_they_begin(saved):
    new = Corpus.from_pairs([pair("blackish horses", "chevaux noirs"), pair("dogs", "chiens")])
    assert list(treeway.align(new, load=saved)) == [[(0, 1), (1, 0)], [(0, 0)]]


def test_a_higher_threshold_keeps_fewer_links(saved):
    new = Corpus.from_pairs([pair("a b c d sees", "w x y voit z")])
    low, high = (
        set(treeway.align(new, load=saved, options={"agreement": {"threshold": threshold}})[0])
        for threshold in (0.1, 0.9)
    )
    assert high < low


def test_a_prior_of_one_changes_nothing():
    corpus = toy_corpus(30)
    priors = [np.ones((len(source), len(target))) for source, target in corpus]
    assert list(Agreement().align_with_priors(corpus, priors)) == list(treeway.align(corpus))


def test_a_prior_decides_what_the_text_leaves_open():
    corpus = Corpus.from_pairs([pair("a b", "x y z"), *toy_corpus(30)])
    priors = [np.ones((len(source), len(target))) for source, target in corpus]
    priors[0] = np.array([[0, 0, 100], [100, 100, 0]])
    assert Agreement().align_with_priors(corpus, priors)[0] == [(0, 2), (1, 0), (1, 1)]


@pytest.mark.parametrize("prior", [np.ones((3, 2)), np.full((2, 3), -1), np.full((2, 3), np.nan)])
def test_a_wrong_prior_is_refused(prior):
    with pytest.raises(ValueError, match="prior"):
        Agreement().align_with_priors(Corpus.from_pairs([pair("a b", "x y z")]), [prior])
