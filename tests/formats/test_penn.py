import random

import pytest

from random_trees import random_sentence
from treeway import PhraseTree, Sentence, Text, TreewayError, with_phrases
from treeway.formats.penn import MAX_DEPTH, format_penn
from treeway.formats.sentences import read_sentences, read_text

DOG = "(S (NP (DT the) (NN dog)) (VP (VBZ barks)))"
TALL_DOG = "(ROOT\n  (S\n    (NP (DT the) (NN dog))\n    (VP (VBZ barks))))"
WORDS = ("the", "dog", "barks")


@pytest.fixture
def read(tmp_path):
    def read(content):
        path = tmp_path / "trees"
        path.write_text(content, encoding="utf-8")
        return list(read_sentences(path))

    return read


def test_a_tree_gives_words_tags_heads_and_phrases(read):
    [dog] = read(DOG)
    assert dog.words == WORDS
    assert dog.tags == ("DT", "NN", "VBZ")
    assert dog.heads == (1, 2, -1)
    assert dog.relations == ("NP/DT", "S/NP", "root")
    phrases = [*zip(dog.phrases.labels, dog.phrases.spans(), strict=True)][3:]
    assert sorted(phrases) == [("NP", (0, 2)), ("S", (0, 3)), ("VP", (2, 3))]


@pytest.mark.parametrize(
    "spelling",
    [
        f"(ROOT {DOG})",
        f"(TOP {DOG})",
        f"( {DOG} )",
        f"({DOG})",
        f"# a comment (\n{DOG}",
        TALL_DOG,
        TALL_DOG.replace("  ", ""),
        TALL_DOG.replace("(ROOT\n", "(").replace("\n", "\r\n"),
        DOG.replace(") (", ")("),
        DOG.replace("(", "( ").replace(")", " )"),
        "(S (NP-SBJ-1 (DT the) (NN dog)) (VP=2 (VBZ barks) (S (NP (-NONE- *T*-1)))))",
        f"{TALL_DOG}\n\ndet(dog-2, the-1)\nroot(ROOT-0, barks-3)\n\n",
    ],
)
def test_spellings_of_one_tree(read, spelling):
    assert read(spelling) == read(DOG)


@pytest.mark.parametrize("failed", ["(())", "()", "(ROOT ())", "(TOP)", "", "(S (NP (-NONE- *)))"])
def test_a_failed_parse_keeps_its_place(read, failed, caplog):
    sentences = read(f"{failed}\n{DOG}\n{failed}\n{DOG}\n{failed}\n")
    assert [sentence.words for sentence in sentences] == [(), WORDS, (), WORDS, ()]
    assert "3 failed parse" in caplog.text
    assert Text.from_sentences(sentences).phrases is not None


def test_empty_lines_only_separate_trees_that_run_over_lines(read):
    assert read(f"\n{DOG}\n\n{TALL_DOG}\n\n\n{DOG}\n\n") == read(DOG) * 3


def test_escapes_are_undone(read):
    [sentence] = read(r"(NP (-LRB- -LRB-) (CD 1\/2) (-RRB- -rrb-) (SYM -LCB-))")
    assert sentence.words == ("(", "1/2", ")", "{")
    assert sentence.tags == ("-LRB-", "CD", "-RRB-", "SYM")


def test_a_bracket_that_is_a_word_may_be_bare(read):
    assert read("(top (punct ()(noun ja)(punct )))")[0].words == ("(", "ja", ")")


def test_words_without_tags_and_trees_of_one_word(read):
    assert read("(S (NP the dog) (VBZ barks))")[0].tags == ("_", "_", "VBZ")
    assert read("(UH hello)")[0].words == read("(ROOT (UH hello))")[0].words == ("hello",)


def test_a_marked_head_wins(read):
    assert read("(NP (DT-HD the) (NN dog))")[0].heads == (-1, 0)


@pytest.mark.parametrize(
    "line", ["( applause )", "(Applause)", "(Loud applause)", "( a ( b ) )", "(FR) yes (really)"]
)
def test_text_in_brackets_is_not_a_tree(read, line):
    assert read(line) == [Sentence(tuple(line.split()))]


@pytest.mark.parametrize(
    ("broken", "problem"),
    [
        (DOG[:-1], "lacks 1 closing bracket"),
        (DOG[:10], "lacks 3 closing brackets"),
        (TALL_DOG[:-2], "lacks 2 closing brackets"),
        (DOG + ")", "closing bracket too many"),
        (TALL_DOG + ")", "closing bracket too many"),
        ("the dog barks", "'the' stands outside any tree"),
        ("(S (VB like(d)))", r"\(d\) holds no word; .* -LRB-"),
        ("(X " * 5000 + "deep" + ")" * 5000, "nested over 1,000 deep"),
        ("(X " * 5000, "nested over 1,000 deep"),
    ],
    ids=range(9),
)
@pytest.mark.parametrize("after", ["", f"\n{DOG}\n"])
def test_a_broken_tree_is_an_error_with_its_line(read, broken, problem, after):
    with pytest.raises(TreewayError, match=f"line 2: .*{problem}"):
        read(f"{DOG}\n{broken}{after}")


def test_the_deepest_tree_is_read_and_written(read):
    depth = MAX_DEPTH - 2
    tree = "(ROOT " + "(X (A a) " * depth + "(B b)" + ")" * (depth + 1)
    assert format_penn(read(tree)[0]) == tree


def test_written_trees_read_back_the_same(read):
    rng = random.Random(0)
    words = ["like(d)", "(", ")", ":-)", "26 000", "a\u00a0b", "\\/", "\\(", "*", "#", "[X]", "|||"]
    sizes = [3, 0, *(rng.randint(1, 9) for _ in range(50))]
    text = with_phrases(Text.from_sentences(random_sentence(rng, n, words) for n in sizes))
    written = [format_penn(sentence) for sentence in text]
    sentences = read("\n".join(written))
    assert [sentence.words for sentence in sentences] == [sentence.words for sentence in text]
    assert [format_penn(sentence) for sentence in sentences] == written


def test_what_brackets_cannot_hold_is_refused():
    with pytest.raises(TreewayError, match="without a phrase tree"):
        format_penn(Sentence(WORDS))
    with pytest.raises(TreewayError, match="discontinuous"):
        format_penn(Sentence(WORDS, phrases=PhraseTree("abcXY", [3, 4, 3, 4, -1])))


@pytest.mark.parametrize(
    ("pattern", "count"),
    [
        ("formats/parse.*.mrg", 10),
        ("formats/parse.chinese.penn", 10),
        ("formats/parse.stanford-multiline.penn", 2),
        ("formats/parse.stanford-multiline+deps.txt", 1),
        ("europarl-trees/*.penn", 125),
        ("hansards-trees/corpus.en.ptb", 2866),
    ],
)
def test_real_parser_output_loads(shared_data, pattern, count):
    texts = [read_text(path) for path in shared_data.glob(pattern)]
    assert {len(text) for text in texts} == {count}
    assert all(text.phrases and text.trees and text.lengths.all() for text in texts)
