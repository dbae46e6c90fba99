import pytest

from treeway import Sentence, TreewayError
from treeway.host.parsers import fit_parser, load_parser, parse
from treeway_plugins.parsers import UdpipeParser

pytest.importorskip("ufal.udpipe")


@pytest.fixture(scope="module")
def state(demo_corpus):
    odd = Sentence(["26 000", "_", "#"], [2, -1, 1], relations=["root", "ROOT", "a b"])
    return fit_parser(UdpipeParser(iterations=3), [*list(demo_corpus.source)[:120], odd])


def test_it_learns_to_parse_unseen_sentences_and_serves_as_a_file(state, demo_test, tmp_path):
    state["model"].tofile(tmp_path / "demo.udpipe")
    parser = UdpipeParser(str(tmp_path / "demo.udpipe"))
    load_parser(parser, fit_parser(parser, []))
    trees = parse(parser, [Sentence(each.words) for each in demo_test.source])
    for column in ("heads", "tags"):
        right = [
            mine == true
            for tree, gold in zip(trees, demo_test.source, strict=True)
            for mine, true in zip(getattr(tree, column), getattr(gold, column), strict=True)
        ]
        assert sum(right) > 0.75 * len(right)


def test_a_model_that_is_cut_short_is_refused(state):
    with pytest.raises(TreewayError, match="damaged"):
        load_parser(UdpipeParser(), {"model": state["model"][:5000]})


def test_mistakes_name_their_cause(demo_data):
    for parser, trees, message in [
        (UdpipeParser(), [], "no trees to learn from"),
        (UdpipeParser(), [Sentence(["a"], [-1])], "could not learn"),
        (UdpipeParser(str(demo_data / "none")), [], "cannot be read"),
        (UdpipeParser(str(demo_data / "dev.fr")), [], "not a model of UDPipe"),
    ]:
        with pytest.raises(TreewayError, match=message):
            fit_parser(parser, trees)
