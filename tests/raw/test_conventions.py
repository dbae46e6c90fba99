from functools import partial

import pytest

from treeway import Corpus, Sentence, Text
from treeway.raw.conventions import learn
from treeway.raw.segments import Cutter, Segment, Token
from treeway_plugins.tokenisers.unicode import UnicodeTokeniser

PAIRS = [
    ("The dog sees the brown cat in Boston.", "Le chien voit le chat marron à Boston."),
    ("A cat lives in London.", "Un chat habite à Londres."),
    ("London has a White cat and a white dog.", "Londres a un chat blanc et un chien blanc."),
    ("I see a white iPhone.", "Je vois un iPhone blanc."),
    ("THE CAT SEES THE DOG.", "LE CHAT VOIT LE CHIEN."),
]


def plain(line):
    return Sentence(line.split(" "))


def learnt(pairs, languages=("en", "fr")):
    cutters = []
    for language in languages:
        tokeniser = UnicodeTokeniser()
        tokeniser.load(tokeniser.fit((), language))
        cutters.append(Cutter(partial(tokeniser.tokenise, language=language)))
    corpus = Corpus.from_pairs((plain(a), plain(b)) for a, b in pairs)
    return learn(corpus, languages, cutters, "unicode")


def read(known, sentence):
    return known.source.read(Text.from_sentences([sentence]))[0]


def write(known, words, source="Source"):
    segment = Segment(source, [Token(source, "")])
    return known.conventions.target.write(words, [-1] * len(words), segment, known.source.casing)


def written(lines, language, words):
    return write(learnt([("x", line) for line in lines], ("en", language)), words.split(" "))


def test_the_corpus_is_tokenised_and_truecased():
    corpus = learnt(PAIRS).corpus
    assert [" ".join(side.words) for side in corpus[4]] == [
        "the cat sees the dog .",
        "le chat voit le chien .",
    ]
    assert corpus[2].source.words[:4] == ("London", "has", "a", "White")


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ('"The cat." A dog!', '" the cat . " a dog !'),
        ("A cat. The dog sees Boston.", "a cat . the dog sees Boston ."),
        ("Zola sees the Cat", "Zola sees the Cat"),
        ("WHITE CAT IN BOSTON", "white cat in Boston"),
        ("the cat in boston", "the cat in boston"),
    ],
)
def test_only_capitals_that_their_place_explains_are_undone(line, words):
    assert " ".join(read(learnt(PAIRS), plain(line)).words) == words


def test_a_tree_keeps_its_tokens_and_heads():
    tree = read(learnt(PAIRS), Sentence(["The", "cat."], [1, -1]))
    assert (tree.words, tree.heads) == (("the", "cat."), (1, -1))


def test_a_lower_cased_corpus_lowers_all_the_words_that_it_knows():
    known = learnt([(a.lower(), b.lower()) for a, b in PAIRS])
    assert read(known, plain("A cat in London sees Zola")).words[3:] == (
        "london",
        "sees",
        "Zola",
    )
    assert write(known, ["un", "chat", "."], "a") == "un chat."


@pytest.mark.parametrize(
    ("line", "intact"),
    [
        ("The White cat in Boston sees London.", ["Boston"]),
        ("Ada White sees 3 cats at www.example.org.", ["Ada White", "3"]),
        ("I see Mrs. White and $50.", ["Mrs. White", "$", "50"]),
    ],
)
def test_what_is_left_intact(line, intact):
    known = learnt(PAIRS)
    words = read(known, plain(line)).words
    spans = known.conventions.intact(words)
    assert [" ".join(words[span.start : span.stop]) for span in spans] == intact


@pytest.mark.parametrize(
    ("language", "words", "text"),
    [
        ("en", 'he said , " do n\'t ( ever ) . "', 'He said, "don\'t (ever)."'),
        ("en", "the dogs ' bowl is $ 5 . it 's red / blue", "The dogs' bowl is $5. It's red/blue"),
        ("en", '" why ? " she asked', '"Why?" she asked'),
        ("en", "iPhone users", "iPhone users"),
        ("fr", "l' eau : « froide » ?", "L'eau : « froide » ?"),
        ("de", "er sagt „ ja “ .", "Er sagt „ja“."),
        ("es", "¿ qué ?", "¿Qué?"),
        ("tr", "ilk uçuş", "İlk uçuş"),
    ],
)
def test_without_evidence_the_customs_of_the_language_apply(language, words, text):
    assert written(["Word"], language, words) == text


def test_spacing_and_apostrophes_follow_the_corpus():
    lines = ["L’eau est là\u202f!", "C’est 5%\u00a0de plus\u202f!", "Oui, 8% ici"]
    words = "l' air a 9 % , ici !"
    assert written(lines, "fr", words) == "L’air a 9%, ici\u202f!"
    assert written(lines[:1], "fr", "oui !") == "Oui !"  # One example overrules nothing.


def test_tokenised_text_keeps_its_tokens_and_teaches_no_spacing():
    known = learnt([("Water , please .", "De l' eau , merci .")] * 3)
    assert known.corpus[0].target.words == ("de", "l'", "eau", ",", "merci", ".")
    assert write(known, known.corpus[0].target.words) == "De l'eau, merci."
