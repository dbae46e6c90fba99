import pytest

from treeway import Corpus, Sentence, Text
from treeway.raw.conventions import learn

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
    return learn(Corpus.from_pairs((plain(a), plain(b)) for a, b in pairs), languages)


def read(conventions, sentence):
    return conventions.source.read(Text.from_sentences([sentence]))[0]


def written(lines, language, words):
    return learnt([("x", line) for line in lines], ("en", language))[0].target.write(
        words.split(" ")
    )


def test_the_corpus_is_tokenised_and_truecased():
    corpus = learnt(PAIRS)[2]
    assert [" ".join(side.words) for side in corpus[4]] == [
        "the cat sees the dog .",
        "le chat voit le chien .",
    ]
    assert corpus[2].source.words[:4] == ("London", "has", "a", "White")


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ('"The cat." A dog!', '" the cat . " A dog !'),
        ("A cat. The dog sees Boston.", "a cat . the dog sees Boston ."),
        ("Zola sees the Cat", "Zola sees the Cat"),
        ("WHITE CAT IN BOSTON", "white cat in Boston"),
        ("the cat in boston", "the cat in boston"),
    ],
)
def test_only_capitals_that_their_place_explains_are_undone(line, words):
    assert " ".join(read(learnt(PAIRS)[0], plain(line)).words) == words


def test_a_tree_keeps_its_tokens_and_heads():
    tree = read(learnt(PAIRS)[0], Sentence(["The", "cat."], [1, -1]))
    assert (tree.words, tree.heads) == (("the", "cat."), (1, -1))


def test_a_lower_cased_corpus_lowers_all_the_words_that_it_knows():
    conventions = learnt([(a.lower(), b.lower()) for a, b in PAIRS])[0]
    assert read(conventions, plain("A cat in London sees Zola")).words[3:] == (
        "london",
        "sees",
        "Zola",
    )
    assert conventions.target.write(["un", "chat", "."]) == "un chat."


@pytest.mark.parametrize(
    ("line", "intact"),
    [
        ("The White cat in Boston sees London.", ["Boston"]),
        ("Ada White sees 3 cats at www.example.org.", ["Ada White", "3", "www.example.org"]),
        ("I see Mrs. White and $5.", ["Mrs. White", "$", "5"]),
    ],
)
def test_what_is_left_intact(line, intact):
    conventions = learnt(PAIRS)[0]
    words = read(conventions, plain(line)).words
    assert [" ".join(words[span.start : span.stop]) for span in conventions.intact(words)] == intact


@pytest.mark.parametrize(
    ("language", "words", "text"),
    [
        ("en", 'he said , " do n\'t ( ever ) . "', 'He said, "don\'t (ever)."'),
        ("en", "the dogs ' bowl is $ 5 . it 's red / blue", "The dogs' bowl is $5. It's red/blue"),
        ("en", '" why ? " she asked', '"Why?" she asked'),
        ("en", "iPhone users", "iPhone users"),
        ("en", "www.example.org is up", "www.example.org is up"),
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
    words = "l' air a 9 % , www.example.org/l'air !"
    assert written(lines, "fr", words) == "L’air a 9%, www.example.org/l'air\u202f!"
    assert written(lines[:1], "fr", "oui !") == "Oui !"  # One example overrules nothing.


def test_tokenised_text_keeps_its_tokens_and_teaches_no_spacing():
    conventions, _, corpus = learnt([("Water , please .", "De l' eau , merci .")] * 3)
    assert corpus[0].target.words == ("De", "l'", "eau", ",", "merci", ".")
    assert conventions.target.write(corpus[0].target.words) == "De l'eau, merci."
