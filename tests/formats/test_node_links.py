import random

import pytest

from random_trees import random_sentence
from tree_pairs import random_corpus, shape
from treeway import Links, Text, TreewayError
from treeway.corpus.treebank import ParallelTreebank, Treebank
from treeway.formats.dublin import format_dublin
from treeway.formats.node_links import read_node_links
from treeway.formats.penn import format_penn
from treeway.formats.stockholm import format_stockholm
from treeway.formats.tiger import format_tiger
from treeway.formats.treebanks import read_treebank, read_treebanks

DUBLIN = "(ROOT-1 (NP-2 (DT-3 a)(-LRB--4 ()))\n(np-1 (det-2 een)(punct-3 ())\n1 1 2 1 4 3\n\n"


@pytest.fixture
def write(tmp_path):
    def write(lines, name="links"):
        (tmp_path / name).write_text("".join(lines), "utf-8")
        return tmp_path / name

    return write


@pytest.fixture
def treebanks(write):
    source = write("(NP (DT a) (-LRB- -LRB-))\n(UH oh)\n", "en")
    return read_treebanks(source, write("(np (det een) (punct -LRB-))\n(UH ach)\n", "nl"))


def stockholm(treebanks):
    return "".join(format_stockholm(treebanks, Links.from_lists([[(2, 1)], []]), ["en", "<nl>"]))


def some_node_links(corpus):
    return Links.from_lists([(0, len(t.phrases) - 1), (len(s.phrases) - 1, 0)] for s, t in corpus)


def test_stockholm_round_trip(write):
    corpus, _ = random_corpus(30)
    treebanks, links = ParallelTreebank.of(corpus), some_node_links(corpus)
    path = write(format_stockholm(treebanks, links, ["a", "b"]))
    assert list(read_node_links(path, treebanks)) == list(links)


def test_stockholm_may_list_the_target_first(write, treebanks):
    swapped = ParallelTreebank(treebanks.target, treebanks.source)
    assert list(read_node_links(write(stockholm(treebanks)), swapped)) == [[(1, 2)], []]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"s1_500"', '"s1_9"', r"sentence 1 \(s1\) of .*en has no node 's1_9'"),
        ('"s1_2"', '"s2_1"', r"joins sentence 1 \(s1\) of .*en to sentence 2 \(s2\) of"),
        ('treebank_id="target"', 'treebank_id="third"', "must join nodes of the treebanks"),
    ],
)
def test_stockholm_refusals(write, treebanks, old, new, message):
    with pytest.raises(TreewayError, match=message):
        read_node_links(write(stockholm(treebanks).replace(old, new)), treebanks)


def test_dublin_round_trip(write):
    corpus, _ = random_corpus(30, ["(", "like(d)", "26 000", "a-1", "é"], continuous=True)
    links = some_node_links(corpus)
    path = write(format_dublin(corpus, links))
    again = read_treebanks(path)
    for before, after in zip(corpus, again.corpus, strict=True):
        assert [sorted(shape(side)) for side in before] == [sorted(shape(side)) for side in after]
    assert list(read_node_links(path, again)) == list(some_node_links(again.corpus))


def test_a_tree_has_the_same_node_numbers_in_every_format(write):
    rng = random.Random(0)
    sentences = [random_sentence(rng, rng.randint(1, 12)) for _ in range(50)]
    projected = Treebank.of(Text.from_sentences(sentences), "trees")
    for lines in (format_tiger(projected), [format_penn(tree) + "\n" for tree in projected.text]):
        again = read_treebank(write(lines)).text
        assert list(map(shape, again)) == list(map(shape, projected.text))


def test_dublin_keeps_its_root_and_serves_as_gold_for_brackets(write, treebanks, caplog):
    own = read_treebanks(write(DUBLIN))
    assert own.source.text[0].phrases.labels == ("DT", "-LRB-", "NP", "ROOT")
    assert list(read_node_links(write(DUBLIN), own)) == [[(1, 1), (2, 2), (3, 2)]]
    assert list(read_node_links(write(DUBLIN), treebanks)) == [[(1, 1), (2, 2)], []]
    assert "skipped 1 link(s) to a ROOT" in caplog.text


@pytest.mark.parametrize("line", ["3  2 1 1  4 3", "2  1  4  3  ", " 2 1\t4 3"])
def test_gaps_and_spaces_do_not_shift_dublin_links(write, treebanks, line):
    path = write(DUBLIN.replace("1 1 2 1 4 3", line))
    assert read_node_links(path, treebanks)[0] == [(1, 1), (2, 2)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (DUBLIN.replace("4 3\n", "4 9\n"), "line 3: the link 4 9 names a node that pair 1"),
        (DUBLIN.replace("4 3\n", "4\n"), "lacks its target"),
        (DUBLIN.replace("een", "het"), "the trees of pair 1 are not in"),
        ("0-0\n0-1\n", r"line 2: the link 0-1 points outside sentence 2 \(s2\)"),
        ("0-0\n", "each pair needs one line"),
    ],
)
def test_links_that_do_not_fit_their_trees(write, treebanks, text, message):
    with pytest.raises(TreewayError, match=message):
        read_node_links(write(text), treebanks)


def test_dublin_cannot_hold_discontinuous_phrases():
    with pytest.raises(TreewayError, match="--format sta"):
        list(format_dublin(*random_corpus(10)))


def test_treebanks_must_pair_up_and_have_trees(write):
    one = write("(UH oh)\n", "one")
    with pytest.raises(TreewayError, match=r"sentence 2 \(s2\) of .*two has no partner"):
        read_treebanks(one, write("(UH oh)\n(UH ah)\n", "two"))
    with pytest.raises(TreewayError, match="text has no trees"):
        read_treebanks(one, write("oh\n", "text"))
