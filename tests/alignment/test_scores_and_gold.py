import numpy as np
import pytest

import treeway
from commands import run_treeway
from toy_corpus import toy_pairs
from treeway import TreewayError, WordAligner
from treeway.formats.links import format_links

TRUTH, PAIRS = zip(*toy_pairs(200), strict=True)
SOURCE, TARGET = ([list(one.words) for one in side] for side in zip(*PAIRS, strict=True))
BAD = [3, 50, 120]
NOISY = [["x", "y", "z", str(n)] if n in BAD else words for n, words in enumerate(TARGET)]


def write(folder, **sides):
    for name, rows in sides.items():
        (folder / name).write_text("".join(" ".join(row) + "\n" for row in rows))


def test_bad_pairs_score_lowest_also_with_a_saved_aligner(tmp_path):
    write(tmp_path, en=[*SOURCE, []], fr=[*NOISY, ["chat"]])
    run_treeway(tmp_path, "align", "en", "fr", "--scores", "one", "--save", "saved", status=0)
    run_treeway(tmp_path, "align", "en", "fr", "--scores", "two", "--load", "saved", status=0)
    assert (tmp_path / "one").read_text() == (tmp_path / "two").read_text()
    rows = np.loadtxt(tmp_path / "one")
    assert rows[0, 1:].tolist() == [1, 1] and rows[-1].tolist() == [0, 0, 0]
    assert sorted(np.argsort(rows[:-1, 0])[:3]) == BAD
    scores = WordAligner.load(tmp_path / "saved").scores(SOURCE, NOISY)
    assert np.allclose(scores, rows[:-1, 0], atol=1e-4)


def test_scores_and_links_cannot_share_standard_output(tmp_path):
    write(tmp_path, en=SOURCE, fr=TARGET)
    done = run_treeway(tmp_path, "align", "en", "fr", "--scores", "-", status=2)
    assert "give -o FILE" in done.stderr
    assert not done.stdout


def test_a_pair_eight_times_as_long_scores_much_the_same():
    aligner = WordAligner.train(SOURCE, TARGET, jobs=1)
    once, often = aligner.scores([SOURCE[0], SOURCE[0] * 8], [TARGET[0], TARGET[0] * 8])
    assert often == pytest.approx(once, rel=0.15)


def test_training_leaves_out_the_worst_pairs(tmp_path, caplog):
    def unknown(share):
        model = treeway.train(
            [*SOURCE, ["q", "r"]],
            [*TARGET, ["x", "y"]],
            tmp_path / f"model{share}",
            system="phrase",
            without="network",
            drop_worst=share,
            jobs=1,
        )
        return model.translate("q r")

    assert (unknown(0), unknown(0.1)) == ("x y", "q r")
    assert "left out the worst 20 of 201 pairs" in caplog.text


def test_align_and_train_notice_a_slip(tmp_path, caplog):
    slipped = [*TARGET[:60], *TARGET[61:150], ["extra"], *TARGET[150:]]
    treeway.align(SOURCE, slipped, jobs=1)
    treeway.train(SOURCE, slipped, tmp_path / "m", system="phrase", without="network", jobs=1)
    notice = "slipped by -1: source lines 62 to 150 go with target lines 61 to 149"
    assert caplog.text.count(notice) == 2


def test_gold_teaches_a_convention_which_is_saved(tmp_path):
    """The French has an article that the gold links to nothing, or to the first word's source."""
    target = [["le", *words] for words in TARGET]
    bare = [[(i, j + 1) for i, j in links] for links in TRUTH]
    joined = [sorted([*links, *((i, 0) for i, j in links if j == 1)]) for links in bare]
    write(tmp_path, en=SOURCE, fr=target, gold=[[format_links(links)] for links in joined[-40:]])
    command = ["align", "en", "fr", "--gold", "gold", "--last", "--save", "saved"]
    printed = run_treeway(tmp_path, *command, status=0).stdout
    assert printed.splitlines() == list(map(format_links, joined))
    assert list(treeway.align(SOURCE, target, load=tmp_path / "saved")) == joined
    assert list(treeway.align(SOURCE, target, gold=bare[10:50], skip=10, jobs=1)) == bare


def test_gold_that_fits_but_disagrees_is_noticed(caplog):
    treeway.align(SOURCE, TARGET, gold=[[(0, len(words) - 1)] for words in TARGET], jobs=1)
    assert "before learning, the error rate on the gold is" in caplog.text


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"gold": TRUTH[:5]}, "say which pairs the gold is for"),
        ({"gold": TRUTH[:5], "skip": 199}, "each gold line needs a pair after the first 199"),
        ({"gold": TRUTH[:5], "skip": 0, "last": True}, "give one"),
        ({"gold": [[(0, 0)], [(9, 0)]], "skip": 4}, "line 2: a link points outside pair 6"),
        ({"gold": [[], []], "last": True}, "no sure link"),
        ({"gold": TRUTH, "aligner": "hmm"}, "no method `fit_gold`"),
        ({"gold": TRUTH, "load": "saved"}, "leave out --gold"),
        ({"last": True}, "give --gold"),
        ({"scores": "scores", "aligner": "hmm"}, "no method `scores`"),
    ],
)
def test_a_mistake_is_refused(arguments, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(TreewayError, match=message):
        treeway.align(SOURCE, TARGET, **arguments)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"drop_worst": 5}, "takes a share"),
        ({"drop_worst": 0.1, "links": TRUTH}, "leave out --links"),
        ({"drop_worst": 0.1, "aligner": "hmm"}, "no method `scores`"),
    ],
)
def test_dropping_needs_a_share_and_scores(arguments, message, tmp_path):
    with pytest.raises(TreewayError, match=message):
        treeway.train(SOURCE, TARGET, tmp_path / "model", system="phrase", **arguments)
