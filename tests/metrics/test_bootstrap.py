import random

import pytest
from sacrebleu.metrics import BLEU, CHRF, TER
from sacrebleu.significance import PairedTest

from treeway import TreewayError
from treeway.metrics.statistics import METRICS, Metric, estimate, p_value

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
