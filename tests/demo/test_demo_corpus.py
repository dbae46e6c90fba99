from importlib.resources import files

import pytest

from treeway.formats.sentences import read_corpus


def part(name):
    folder = files("treeway.demo")
    return read_corpus(folder / f"{name}.en.conllu", folder / f"{name}.fr")


@pytest.mark.parametrize(("name", "least"), [("train", 290), ("dev", 30), ("test", 30)])
def test_each_part_is_lower_cased_tokenised_and_parsed(name, least, caplog):
    corpus = part(name)
    assert len(corpus) >= least
    assert not caplog.messages, "no tree needs a repair"
    for source, target in corpus:
        assert source.words[-1] == target.words[-1] == "."
        assert all(word == word.lower() for word in (*source.words, *target.words))
        assert "_" not in (*source.tags, *source.relations)


@pytest.mark.parametrize("side", ["source", "target"])
def test_no_sentence_occurs_twice(side):
    texts = [getattr(part(name), side) for name in ("train", "dev", "test")]
    sentences = [sentence.words for text in texts for sentence in text]
    assert len(set(sentences)) == len(sentences)


@pytest.mark.parametrize("side", ["source", "target"])
@pytest.mark.parametrize("name", ["dev", "test"])
def test_every_held_out_word_occurs_in_training(name, side):
    known = set(getattr(part("train"), side).vocabulary)
    assert set(getattr(part(name), side).vocabulary) - known == set()


def test_prepositions_head_their_objects():
    prepositions = [
        [sentence.relations[word] for word, head in enumerate(sentence.heads) if head == position]
        for sentence in part("train").source
        for position, relation in enumerate(sentence.relations)
        if relation == "prep"
    ]
    assert len(prepositions) > 100
    assert all(dependents == ["pobj"] for dependents in prepositions)
