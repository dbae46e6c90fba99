"""Parts of a sentence that are translated on their own, and their translations as one."""

from collections.abc import Sequence
from dataclasses import replace
from heapq import nlargest
from itertools import accumulate
from math import fsum

from treeway.corpus.sentence import ROOT, Sentence
from treeway.search.translation import Translation


def part_of(sentence: Sentence, span: range) -> Sentence:
    """Of the words whose heads lie outside, the first is the root and takes the others."""
    if len(span) == len(sentence):
        return sentence
    cut = slice(span.start, span.stop)
    if sentence.heads is None:
        return Sentence(sentence.words[cut])
    outer = sentence.heads[cut]
    root = next(at for at, head in enumerate(outer) if head not in span)
    heads = [head - span.start if head in span else root for head in outer]
    heads[root] = ROOT
    return Sentence(sentence.words[cut], heads, sentence.tags[cut], sentence.relations[cut])


def whole_of(trees: Sequence[Sentence]) -> Sentence:
    """The root of the first tree takes those of the others."""
    if len(trees) == 1:
        return trees[0]
    heads: list[int] = []
    root = list(trees[0].heads or ()).index(ROOT)
    for tree in trees:
        heads += [root if head == ROOT else head + len(heads) for head in tree.heads or ()]
    heads[root] = ROOT

    def column(name: str) -> list[str]:
        columns = [getattr(tree, name) for tree in trees]
        return [label for labels in columns for label in labels] if all(columns) else []

    return Sentence(
        column("words"), heads, column("tags"), column("relations"), upos=column("upos")
    )


def best_choices(lists: Sequence[Sequence[Translation]], n: int) -> list[list[Translation]]:
    """The `n` best ways to take one translation from each list, where each has its best first."""
    choices: list[tuple[float, list[Translation]]] = [(0.0, [])]
    for found in lists:
        # A list that is not in the order of its scores keeps its own.
        scores = list(accumulate((each.score for each in found), min))
        ways = [
            (score + own, chosen, each)
            for rank, (score, chosen) in enumerate(choices, 1)
            for each, own in zip(found[: n // rank], scores, strict=False)
        ]
        best = nlargest(n, ways, key=lambda way: way[0])
        choices = [(score, [*chosen, each]) for score, chosen, each in best]
    return [chosen for _, chosen in choices]


def joined(parts: Sequence[Translation], spans: Sequence[range]) -> Translation:
    """Each part translates its span of the source."""
    if len(parts) == 1:
        return parts[0]
    firsts = accumulate((len(part.words) for part in parts), initial=0)
    placed = list(zip(parts, (span.start for span in spans), firsts, strict=False))
    features = {
        name: tuple(map(fsum, zip(*(part.features[name] for part in parts), strict=True)))
        for name in parts[0].features
    }
    links = [(i + start, j + first) for part, start, first in placed for i, j in part.links]
    steps = [
        replace(
            step,
            source=tuple(i + start for i in step.source),
            target=tuple(j + first for j in step.target),
        )
        for part, start, first in placed
        for step in part.steps
    ]
    words = tuple(word for part in parts for word in part.words)
    trees = [part.tree for part in parts if part.tree]
    tree = whole_of(trees) if len(trees) == len(parts) else None
    score = fsum(part.score for part in parts)
    return Translation(words, score, features, tuple(links), tuple(steps), tree)
