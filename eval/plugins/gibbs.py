"""A small sampler with no option `seed`, as a researcher's first draft might be."""

import random
from collections import Counter

import treeway

_PRIOR = 0.001


class Gibbs:
    """A few sweeps of collapsed Gibbs sampling for IBM Model 1, without NULL."""

    name = "gibbs"

    def __init__(self, sweeps: int = 10) -> None:
        self.sweeps = sweeps

    def align(self, corpus: treeway.Corpus) -> list[list[tuple[int, int]]]:
        pairs = [(pair.source.words, pair.target.words) for pair in corpus]
        mass = _PRIOR * len({word for _, target in pairs for word in target})
        together: Counter[tuple[str, str]] = Counter()
        linked: Counter[str] = Counter()
        choices: list[dict[int, int]] = [{} for _ in pairs]
        for _ in range(self.sweeps):
            for (source, target), chosen in zip(pairs, choices, strict=True):
                for j, f in enumerate(target):
                    if j in chosen:
                        together[source[chosen[j]], f] -= 1
                        linked[source[chosen[j]]] -= 1
                    weights = [(together[e, f] + _PRIOR) / (linked[e] + mass) for e in source]
                    (chosen[j],) = random.choices(range(len(source)), weights)
                    together[source[chosen[j]], f] += 1
                    linked[source[chosen[j]]] += 1
        return [[(i, j) for j, i in chosen.items()] for chosen in choices]


@treeway.hookimpl
def treeway_word_aligners() -> list[type]:
    return [Gibbs]
