import pytest

from treeway import Corpus, Sentence, TreewayError
from treeway.formats.links import format_links, read_links

CORPUS = Corpus.from_pairs([(Sentence(["a", "b"]), Sentence(["w", "x", "y", "z"]))] * 2)


@pytest.fixture
def read(tmp_path):
    def read(content, corpus=CORPUS, **options):
        (tmp_path / "links").write_text(content)
        return list(read_links(tmp_path / "links", corpus, **options))

    return read


def test_links_are_sorted_and_an_empty_line_has_none(read):
    assert read(" 1-3\t0-0  1-3 \n\n") == [[(0, 0), (1, 3)], []]


def test_what_is_written_reads_back(read):
    links = [[(0, 7), (12, 3)], [], [(1, 1)]]
    assert read("".join(format_links(pair) + "\n" for pair in links), corpus=None) == links


@pytest.mark.parametrize(
    ("line", "hint", "options"),
    [
        ("1-1 2-4", "from 1: give --links-from-one$", {"from_one": True}),
        ("0-0 3-1", "seem to have the target first", {"target_first": True}),
        ("1-1 4-2", "from-one, and .*target-first", {"from_one": True, "target_first": True}),
    ],
)
def test_another_convention_is_suggested_and_can_be_read(read, line, hint, options):
    with pytest.raises(TreewayError, match=f"links, line 2: the link {line[-3:]} .*{hint}"):
        read(f"\n{line}\n")
    assert read(f"\n{line}\n", **options) == [[], [(0, 0), (1, 3)]]


def test_links_that_fit_but_never_use_zero_get_a_notice(read, caplog):
    read("1-1 1-2\n" * 100, Corpus.from_pairs([CORPUS[0]] * 100))
    assert "--links-from-one" in caplog.text


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("0-0\n", {}, "links has 1 line.* the corpus has 2"),
        ("0-0\n0-9\n", {}, "line 2: .*2 source and 4 target words.*tokenisation"),
        ("0-0\n0:1\n", {}, "line 2: '0:1' is not a link"),
        ("0-0\n-1-1\n", {}, "line 2: .*not a link"),
        ("0-0\n0-99999999999\n", {}, "line 2: .*not a link"),
        ("0?0\n\n", {}, "line 1: .*possible link"),
        ("1-1\n0-1\n", {"from_one": True}, "line 2: .*leave out --links-from-one"),
        ("1-3\n\n", {"target_first": True}, "line 1: the link 1-3 .*leave out --links-target"),
    ],
)
def test_bad_links_are_explained(read, content, options, message):
    with pytest.raises(TreewayError, match=message):
        read(content, **options)
