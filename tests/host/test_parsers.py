import pytest

from treeway import Sentence
from treeway.errors import PluginError
from treeway.host.parsers import fit_parser, parse, parse_each


class Giving:
    name = "mine"

    def __init__(self, parse):
        self.parse = parse


def chain(sentences):
    return [Sentence(each.words, [*range(1, len(each)), -1]) for each in sentences]


@pytest.mark.parametrize("jobs", [1, 2])
def test_trees_come_in_order_and_empty_sentences_keep_their_places(jobs):
    sentences = [Sentence(["w"] * size) for size in (2, 0, 1, 0, 0, 0, 3)]
    trees = parse_each(Giving(chain), sentences, jobs, batch=2)
    assert [list(tree.heads) for tree in trees] == [[1, -1], [], [-1], [], [], [], [1, 2, -1]]


@pytest.mark.parametrize(
    ("wrong", "message"),
    [
        (lambda given: [], "one tree for each"),
        (lambda given: iter(lambda: chain(given)[0], None), "one tree for each"),
        (lambda given: given, "Sentences with heads"),
        (lambda given: [Sentence(["a", "B"], [1, -1])], "changed the words"),
        (lambda given: [Sentence(["a", "b"], [1, 0])], "no tree"),
        (lambda given: [Sentence(["a", "b"], [1, -1], ["X", "Y\tZ"])], "one word"),
        (lambda given: 1 / 0, "ZeroDivisionError"),
    ],
)
def test_a_parser_that_breaks_its_contract_is_named(wrong, message):
    with pytest.raises(PluginError, match=f"the parser 'mine'.*{message}"):
        parse(Giving(wrong), [Sentence(["a", "b"])])


def test_a_state_needs_a_way_back_in():
    parser = Giving(chain)
    parser.fit = lambda trees: {}
    with pytest.raises(PluginError, match="needs `load`"):
        fit_parser(parser, [])
