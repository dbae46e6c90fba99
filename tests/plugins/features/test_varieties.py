"""A corpus in two spellings, of which the development set has the rarer."""

import random

import treeway

STEMS = [first + last for first in "bdmnst" for last in "aeiou"]
OLD, NEW = "quóhuá{}", "kowa{}"


def test_tuning_prefers_the_spelling_of_the_development_set(tmp_path):
    rng = random.Random(0)

    def pairs(spelling, count):
        sources = [rng.sample(STEMS, 4) for _ in range(count)]
        return sources, [list(map(spelling.format, words)) for words in sources]

    corpus = [old + new for old, new in zip(pairs(OLD, 300), pairs(NEW, 150), strict=True)]
    links = treeway.Links.from_lists([[(i, i) for i in range(4)]] * 450)
    given = {"links": links, "features": "varieties", "without": "network", "jobs": 1}
    untuned = treeway.train(*corpus, tmp_path / "untuned", **given)
    tuned = treeway.train(*corpus, tmp_path / "tuned", dev=pairs(NEW, 60), **given)
    sources, wanted = pairs(NEW, 20)
    assert " ".join(untuned.translate(sources)).count("kowa") < 30
    assert tuned.translate(sources) == list(map(" ".join, wanted))
    old, new = (untuned.nbest([STEMS[0]], 2)[at].features["varieties"] for at in (0, 1))
    assert max(abs(a - b) for a, b in zip(old[1:], new[1:], strict=True)) > 1
