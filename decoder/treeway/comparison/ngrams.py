"""The n-grams that one system gets right and another does not, and the rules that wrote them.

They are ranked as compare-mt ranks them (Neubig and others, 2019).
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from functools import reduce
from itertools import accumulate
from operator import or_
from typing import NamedTuple

from treeway.comparison.references import Texts
from treeway.comparison.results import Ngram, Ngrams
from treeway.search.translation import Translation

SHOWN = 10
_ORDER = 4
_LINES = 3
_RULES = 4

Words = tuple[str, ...]
Matches = list[Counter[Words]]
"""For each sentence, those of its n-grams that a reference has, counted as BLEU counts them."""


def differing_ngrams(texts: Texts, words: Callable[[str], list[str]]) -> dict[str, Ngrams]:
    """Between the first system and each other one, in the translations of their first seeds."""

    def count(line: str) -> Counter[Words]:
        tokens = words(line)
        orders = (zip(*(tokens[k:] for k in range(n)), strict=False) for n in range(1, _ORDER + 1))
        return Counter(ngram for order in orders for ngram in order)

    if len(texts.outputs) < 2:
        return {}
    wanted = [reduce(or_, map(count, lines)) for lines in zip(*texts.references, strict=True)]
    (_, baseline), *others = (
        (name, [count(line) & own for line, own in zip(runs[0], wanted, strict=True)])
        for name, runs in texts.outputs.items()
    )
    return {name: Ngrams(_ahead(own, baseline), _ahead(baseline, own)) for name, own in others}


def _ahead(own: Matches, other: Matches) -> list[Ngram]:
    lines: defaultdict[Words, list[int]] = defaultdict(list)
    found: Counter[Words] = Counter()
    by_other: Counter[Words] = Counter()
    for line, (mine, theirs) in enumerate(zip(own, other, strict=True), 1):
        found.update(mine)
        by_other.update(theirs)
        for ngram in mine - theirs:
            lines[ngram].append(line)

    def rank(ngram: Words) -> tuple[float, int, int]:
        """Of equals, the shortest shows best where the difference lies."""
        return (found[ngram] + 1) / (found[ngram] + by_other[ngram] + 2), found[ngram], -len(ngram)

    chosen: list[Words] = []
    for ngram in sorted(
        (one for one in lines if found[one] > by_other[one]), key=rank, reverse=True
    ):
        # Overlapping n-grams of the same lines would tell of one difference many times.
        if not any({*lines[ngram]} <= {*lines[one]} and {*ngram} & {*one} for one in chosen):
            chosen.append(ngram)
        if len(chosen) == SHOWN:
            break
    return [Ngram(" ".join(one), found[one], by_other[one], lines[one][:_LINES]) for one in chosen]


class Derivation(NamedTuple):
    text: str
    words: Sequence[str]
    rules: Sequence[tuple[str, Sequence[int]]]
    """Each with the positions of the words that it writes."""

    @classmethod
    def of(cls, explained: Translation) -> "Derivation":
        rules = [(step.rule, step.target) for step in explained.steps if step.rule]
        return cls(explained.text, explained.words, rules)


def add_rules(
    ngrams: Mapping[str, Ngrams],
    system: str,
    texts: Texts,
    derive: Callable[[Sequence[int]], Mapping[int, Derivation]],
) -> None:
    """To the n-grams that this system has more often. `derive` translates some lines again."""
    own = (
        ngrams[system].gains
        if system in ngrams
        else [n for one in ngrams.values() for n in one.losses]
    )
    if not (lines := sorted({line for ngram in own for line in ngram.lines})):
        return
    # A plugin that samples may give another translation this time, whose rules would mislead.
    scored = texts.outputs[system][0]
    derivations = {line: one for line, one in derive(lines).items() if one.text == scored[line - 1]}
    for ngram in own:
        ngram.rules.extend(_rules(ngram, derivations))


def _rules(ngram: Ngram, derivations: Mapping[int, Derivation]) -> list[str]:
    """They rank by how many of the n-gram's words they wrote, over its lines."""
    written: Counter[str] = Counter()
    for derivation in (derivations[line] for line in ngram.lines if line in derivations):
        places = _places(ngram.text, derivation.words)
        for rule, target in derivation.rules:
            written[rule] += len(places.intersection(target))
    return [rule for rule, _ in (+written).most_common(_RULES)]


def _places(ngram: str, words: Sequence[str]) -> set[int]:
    """Found by their letters, since the model may cut and case its words in another way."""
    letters, lowered = "".join(ngram.casefold().split()), [word.casefold() for word in words]
    text, bounds = "".join(lowered), [0, *accumulate(map(len, lowered))]
    whole = (at for at in bounds if text.startswith(letters, at) and at + len(letters) in bounds)
    if (start := next(whole, text.find(letters))) < 0:
        return set()
    return {
        n for n in range(len(words)) if bounds[n] < start + len(letters) and start < bounds[n + 1]
    }
