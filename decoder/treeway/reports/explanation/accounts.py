"""What is shown of a derivation: its rules, each feature's share, and the runners-up."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher
from functools import cached_property

from treeway.corpus.sentence import ROOT, Sentence
from treeway.reports.pictures.canvas import colour_of
from treeway.search.feature_set import Weights
from treeway.search.translation import Step, Translation
from treeway.translation.postprocessing import is_remembered

_END_WORDS = 8


@dataclass(frozen=True, eq=False)
class Rule:
    number: int
    step: Step
    colour: str


@dataclass(frozen=True)
class Derivation:
    """`source` has its crossing arcs lifted, as the search saw it."""

    source: Sentence
    translation: Translation

    @cached_property
    def rules(self) -> list[Rule]:
        """In target order. A word's own path has the colour of the one that places it."""
        steps = sorted((step for step in self.translation.steps if step.rule), key=self._place)
        placing = {word: step for step in reversed(steps) for word in self.arcs_of(step)}
        colours: dict[int, str] = {}
        rules = []
        for number, step in enumerate(steps, 1):
            alone = step.kind == "path" and len(step.source) == 1
            leader = placing.get(step.source[0], step) if alone else step
            colour = colours.setdefault(id(leader), colour_of(len(colours)))
            rules.append(Rule(number, step, colour))
        return rules

    @cached_property
    def joins(self) -> list[Step]:
        return [step for step in self.translation.steps if not step.rule]

    @cached_property
    def behind_arcs(self) -> list[list[Rule]]:
        """For each source word, the rules that hold the arc from its head.

        Those are paths, or else the phrase or tree rule that first brings its two ends together.
        """
        found: list[list[Rule]] = [[] for _ in self.source.words]
        for rule in self.rules:
            for word in self.arcs_of(rule.step):
                found[word].append(rule)
        spans = [(rule.step, [rule]) for rule in self.rules if rule.step.kind != "path"]
        spans += [(join, []) for join in self.joins]
        open_arcs = {w: head for w, head in enumerate(self.source.heads or ()) if not found[w]}
        for step, rules in sorted(spans, key=lambda span: len(span[0].source)):
            for word in step.source:
                if step.source[0] <= open_arcs.get(word, ROOT) <= step.source[-1]:
                    found[word] = rules
                    del open_arcs[word]
        return found

    @cached_property
    def behind_targets(self) -> dict[int, Rule]:
        """For each target word, the first rule that writes it. Only in `lin2004` can several."""
        return {place: rule for rule in reversed(self.rules) for place in rule.step.target}

    @cached_property
    def behind_sources(self) -> dict[int, Rule]:
        """For each source word, the rule with the fewest source words that matches it."""
        widest_first = sorted(self.rules, key=lambda rule: (-len(rule.step.source), -rule.number))
        return {word: rule for rule in widest_first for word in rule.step.source}

    def arcs_of(self, step: Step) -> list[int]:
        """The dependents of a path's arcs."""
        heads = self.source.heads
        if step.kind != "path" or heads is None:
            return []
        return [word for word in step.source if heads[word] in step.source]

    def source_text(self, step: Step) -> str:
        """Of a long span, only the two ends."""
        ends = sorted({*step.source[:_END_WORDS], *step.source[-_END_WORDS:]})
        return _with_gaps(self.source.words, ends)

    def target_text(self, step: Step) -> str:
        return _with_gaps(self.translation.words, step.target)

    def _place(self, step: Step) -> tuple[float, int]:
        """A rule that writes nothing stands with the word that it places."""
        words = self.arcs_of(step) or step.source
        return min(step.target or [self._starts[word] for word in words]), len(step.source)

    @cached_property
    def _starts(self) -> list[float]:
        """Where each source word's translation starts; without one, just after its neighbour's."""
        first = dict(sorted(self.translation.links, reverse=True))
        starts: list[float] = []
        for word in range(len(self.source)):
            starts.append(first.get(word, int(starts[-1]) + 0.5 if starts else -0.5))
        return starts


def _with_gaps(words: Sequence[str], positions: Sequence[int]) -> str:
    return " ".join(
        words[place] if n == 0 or place == positions[n - 1] + 1 else f"… {words[place]}"
        for n, place in enumerate(positions)
    )


NEGLIGIBLE = 0.005
"""What rounds to 0.00."""


@dataclass(frozen=True)
class RunnerUp:
    pieces: list[tuple[str, bool]]
    """Runs of its words, and whether each differs from the best translation. A gap is empty."""
    margin: float
    shares: dict[str, float]
    """The margin by feature."""


@dataclass(frozen=True)
class Account:
    """All that is shown of one sentence. `number` is its place in the input, from 1."""

    number: int
    derivation: Derivation
    others: Sequence[Translation]
    weights: Weights
    stateful: Sequence[str] = ()
    """Features that one step estimates and a later one corrects. Only their total means much."""

    @property
    def best(self) -> Translation:
        return self.derivation.translation

    @property
    def remembered(self) -> str:
        """A note, if the translation is not, or not only, the search's."""
        if not is_remembered(self.best):
            return ""
        return "This is the translation that training saw; raw.remember=false turns that off."

    def shares(self, scored: Step | Translation) -> dict[str, float]:
        """Each feature's values times its weights. A translation's add up to its score."""
        unshared = self.stateful if isinstance(scored, Step) else ()
        return {
            name: 0 if name in unshared else sum(w * v for _, v, w in self.terms(scored, name))
            for name in scored.features
        }

    def terms(self, scored: Step | Translation, name: str) -> list[tuple[str, float, float]]:
        """The name, the value and the weight of each of a feature's values."""
        pairs = zip(self.weights[name].items(), scored.features[name], strict=True)
        return [(part, value, weight) for (part, weight), value in pairs]

    def total(self, steps: Sequence[Step]) -> dict[str, float]:
        each = list(map(self.shares, steps))
        return {name: sum(shares[name] for shares in each) for name in self.best.features}

    @cached_property
    def remainder(self) -> dict[str, float]:
        """The shares that belong to no step: of features with state, and of rerankers."""
        rest = _minus(self.shares(self.best), self.total(self.best.steps))
        return rest if any(abs(share) >= NEGLIGIBLE for share in rest.values()) else {}

    @cached_property
    def runners_up(self) -> list[RunnerUp]:
        return [
            RunnerUp(
                _pieces(self.best.words, other.words),
                other.score - self.best.score,
                _minus(self.shares(other), self.shares(self.best)),
            )
            for other in self.others
        ]


def signed(number: float) -> str:
    return f"{number:+.2f}" if abs(number) >= NEGLIGIBLE else "0.00"


def _minus(one: Mapping[str, float], other: Mapping[str, float]) -> dict[str, float]:
    return {name: one[name] - other[name] for name in one}


def _pieces(best: Sequence[str], other: Sequence[str]) -> list[tuple[str, bool]]:
    edits = SequenceMatcher(None, best, other, autojunk=False).get_opcodes()
    new = {word for edit, _, _, start, end in edits if edit != "equal" for word in other[start:end]}
    return [
        (" ".join(other[start:end]), edit != "equal")
        for edit, first, last, start, end in edits
        if not (edit == "delete" and new.issuperset(best[first:last]))  # They only moved.
    ]
