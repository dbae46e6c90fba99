import random

import numpy as np
import pytest
from sacrebleu.metrics import BLEU, CHRF, TER
from sacrebleu.significance import PairedTest

from treeway import TreewayError
from treeway.metrics.statistics import estimate, p_value
from treeway.metrics.summed import METRICS, Metric

rng = random.Random(0)
REFERENCES = [" ".join(rng.choices("abcdefghij", k=rng.randint(5, 9))) for _ in range(41)]


def spoilt(share, seed):
    rng = random.Random(seed)
    return [
        " ".join("x" if rng.random() < share else word for word in line.split())
        for line in REFERENCES
    ]


def estimated(name, *outputs):
    metric = Metric(name)
    return estimate(metric, [metric.statistics(output, REFERENCES) for output in outputs])


@pytest.mark.parametrize(
    ("name", "oracle"), [("BLEU", BLEU(tokenize="none")), ("chrF", CHRF()), ("TER", TER())]
)
def test_scores_intervals_and_p_values_are_sacrebleus(name, oracle):
    baseline, system = spoilt(0.25, 1), spoilt(0.22, 2)
    test = PairedTest([("a", baseline), ("b", system)], {name: oracle}, [REFERENCES], "bs")
    _, (_, wanted) = test()[1].values()
    found = estimated(name, system)
    low, high = found.interval
    assert found.value == pytest.approx(wanted.score)
    assert (high - low) / 2 == pytest.approx(wanted.ci, abs=1e-3)
    assert 0.01 < wanted.p_value < 0.5
    assert p_value(found - estimated(name, baseline)) == pytest.approx(wanted.p_value, abs=0.002)
    assert Metric(name).signature(1) == str(oracle.get_signature())


def test_the_private_calls_into_sacrebleu_still_mean_what_they_did():
    """A row holds counts that add up, in this order; the expected ones are worked out here."""
    found, wanted = ["a b c x", "a"], ["a b c d e", "a"]
    bleu, ter = Metric("BLEU"), Metric("TER")
    lengths, matches, totals = [4, 5], [3, 2, 1, 0], [4, 3, 2, 1]
    assert bleu.statistics(found, wanted)[0].tolist() == lengths + matches + totals
    assert ter.statistics(found, wanted).tolist() == [[2, 5], [0, 1]]
    assert ter.score(np.array([2.0, 6.0])) == pytest.approx(100 / 3)
    assert Metric("chrF").statistics(found, wanted)[0, :6].tolist() == [4, 5, 3, 3, 4, 2]
    assert (bleu.words("Oui, a."), Metric("BLEU", "13a").words("Oui, a.")) == (
        ["Oui,", "a."],
        ["Oui", ",", "a", "."],
    )


@pytest.mark.parametrize(
    ("name", "oracle"), [("BLEU", BLEU(tokenize="13a")), ("chrF", CHRF()), ("TER", TER())]
)
def test_any_subset_scores_as_through_sacrebleus_public_call(name, oracle):
    found, references = [f"{line}." for line in spoilt(0.3, 1)], [REFERENCES, spoilt(0.1, 2)]
    metric = Metric(name, "13a")
    rows = metric.statistics(found, *references)
    for part in (slice(None), slice(0, None, 3), slice(7, 8)):
        wanted = oracle.corpus_score(found[part], [each[part] for each in references])
        assert metric.score(rows[part].sum(axis=0)) == pytest.approx(wanted.score)
    assert Metric(name, "13a").signature(2) == str(oracle.get_signature())


@pytest.mark.parametrize("name", METRICS)
def test_identical_outputs_do_not_differ(name):
    difference = estimated(name, spoilt(0.2, 1)) - estimated(name, spoilt(0.2, 1))
    assert (difference.value, difference.interval, p_value(difference)) == (0, (0, 0), 1)


def test_several_runs_are_averaged():
    one, other = spoilt(0.1, 1), spoilt(0.4, 2)
    apart = [estimated("BLEU", one), estimated("BLEU", other)]
    together = estimated("BLEU", one, other)
    assert together.value == pytest.approx((apart[0].value + apart[1].value) / 2)
    assert together.resampled == pytest.approx((apart[0].resampled + apart[1].resampled) / 2)


def test_lists_of_unequal_length_are_refused():
    with pytest.raises(TreewayError, match="40 hypotheses but 41 references"):
        Metric("TER").statistics(REFERENCES[1:], REFERENCES)
