from treeway import Corpus, Links, Sentence
from treeway.formats.lexical_tables import lexical_table


def table(pairs, links, **flags):
    corpus = Corpus.from_pairs((Sentence(source), Sentence(target)) for source, target in pairs)
    return "".join(lexical_table(corpus, Links.from_lists(links), **flags)).splitlines()


def test_probabilities_are_relative_frequencies_with_null_for_unlinked_words():
    pairs = [(["a", "b"], ["x", "y"]), (["a"], ["z", "y"]), (["a", "a"], ["z"]), ([], ["left out"])]
    links = [[(0, 0)], [(0, 0)], [(0, 0), (1, 0)], []]
    assert table(pairs, links) == ["y NULL 1", "z a 0.75", "x a 0.25", "NULL b 1"]
    assert table(pairs, links, reverse=True) == ["b NULL 1", "a x 1", "NULL y 1", "a z 1"]


def test_no_word_is_taken_for_null_or_a_separator():
    lines = table([(["NULL", "26 000"], ["&#32;", "null"])], [[(0, 0), (1, 1)]])
    assert lines == ["&amp;#32; &#78;ULL 1", "null 26&#32;000 1"]
