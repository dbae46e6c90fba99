import sys

import numpy as np
import pytest

import treeway
from toy_corpus import FRENCH, share_found, toy_corpus
from treeway import Corpus, Sentence, TreewayError
from treeway_plugins.aligners.embedding.aligner import Embedding, closeness, similarities

INVISIBLE = "\u200b"
both_ways = pytest.mark.parametrize("alone", [False, True])


class LetterEncoder:
    """A piece for each letter, and a direction for each piece. It reads French as English."""

    window = 7

    def pieces(self, words):
        english = {french: word for word, french in FRENCH.items()}
        return [[ord(c) for c in english.get(word, word) if c.isalpha()] for word in words]

    def vectors(self, windows):
        assert all(0 < len(window) <= self.window for window in windows)
        return [np.eye(128, dtype=np.float32)[window] for window in windows]


def corpus_of(*lines):
    return Corpus.from_pairs([Sentence(side.split()) for side in line.split("|")] for line in lines)


def link(corpus, **options):
    return list(Embedding(**options).link(corpus, list(similarities(corpus, LetterEncoder()))))


@both_ways
def test_it_finds_the_true_links(alone):
    assert share_found(link(toy_corpus(30), alone=alone), 30) == 1


@both_ways
def test_a_sentence_longer_than_the_window_keeps_every_word(alone):
    corpus = corpus_of("aaaaaaaaaa bbb ccccc dd | dd ccccc aaaaaaaaaa bbb")
    assert link(corpus, alone=alone) == [[(0, 2), (1, 3), (2, 1), (3, 0)]]


def test_a_word_without_pieces_keeps_its_place():
    corpus = corpus_of("? aa ! bb | bb ? aa", "? | aa", "? | !")
    assert link(corpus, alone=True) == [[(1, 2), (3, 0)], [], []]
    assert link(corpus_of("? | aa bb"), alone=True) == [[]]


def test_as_a_prior_it_leaves_words_without_pieces_to_the_corpus():
    corpus = corpus_of("aa bb ? | aa bb !", "cc ? | cc !", "dd ee ? | dd ee !", "bb cc | bb cc")
    assert link(corpus)[0] == [(0, 0), (1, 1), (2, 2)]


def test_closeness_ignores_how_a_model_spreads_its_cosines():
    cosines = np.random.default_rng(0).random((4, 5), np.float32)
    [wide], [narrow] = closeness([cosines]), closeness([0.9 + cosines / 10])
    assert narrow == pytest.approx(wide, abs=1e-4)
    assert wide.max(axis=1).mean() == pytest.approx(1)


def test_a_missing_extra_names_its_install_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "torch", None)
    with pytest.raises(TreewayError, match=r'pip install "\.\[embedding\]"'):
        treeway.align(corpus_of("a | b"), aligner="embedding")


@pytest.fixture(scope="module")
def tiny_model(tmp_path_factory):
    """A BERT of random weights and no sense of position, which reads 16 pieces at a time."""
    torch, transformers = map(pytest.importorskip, ("torch", "transformers"))
    folder = tmp_path_factory.mktemp("model")
    letters = "abcdefghijklmnopqrstuvwxyz"
    pieces = ["[PAD]", "[UNK]", "[CLS]", "[SEP]", "[MASK]", *letters, *(f"##{c}" for c in letters)]
    vocabulary = {piece: number for number, piece in enumerate(pieces)}
    transformers.BertTokenizer(vocab=vocabulary).save_pretrained(folder)
    torch.manual_seed(0)
    config = transformers.BertConfig(
        vocab_size=len(pieces),
        hidden_size=64,
        intermediate_size=8,
        num_attention_heads=1,
        num_hidden_layers=2,
        max_position_embeddings=16,
    )
    model = transformers.BertModel(config)
    torch.nn.init.zeros_(model.embeddings.position_embeddings.weight)
    model.save_pretrained(folder)
    return str(folder)


def align(corpus, **options):
    return list(treeway.align(corpus, aligner="embedding", options={"embedding": options}))


@both_ways
def test_a_real_model_reads_long_sentences_and_drops_words(tiny_model, alone):
    words = [letter * 3 for letter in "abcdefghijkl"]
    corpus = corpus_of(f"{INVISIBLE} {' '.join(words)} | {' '.join(words[::-1])}", "m n | n m")
    assert align(corpus, model=tiny_model, layer=1, alone=alone) == [
        [(1 + n, 11 - n) for n in range(12)],
        [(0, 1), (1, 0)],
    ]


def test_a_layer_or_a_model_that_is_not_there_is_named(tiny_model, tmp_path):
    with pytest.raises(TreewayError, match=r"embedding\.layer can be at most 2"):
        align(corpus_of("a | b"), model=tiny_model)
    with pytest.raises(TreewayError, match=r"cannot be loaded .* set embedding\.model"):
        align(corpus_of("a | b"), model=str(tmp_path))
