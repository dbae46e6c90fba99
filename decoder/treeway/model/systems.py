"""The systems that can be trained, the parts that each one has, and their defaults."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from typing import NamedTuple

from treeway.corpus.arrays import Doubles
from treeway.errors import TreewayError
from treeway.grammar.kinds import RuleKind
from treeway.host.options import Options, choices
from treeway.search.feature_set import FeatureSet, Weights

RULE_FEATURES = {
    RuleKind.PATH: (
        *("rule-probability", "lexical-weight", "word-count"),
        *("rule-count", "deletions", "backoff"),
    ),
    RuleKind.PHRASE: ("phrases", "glue"),
    RuleKind.TREE: ("trees", "glue"),
}
"""The features that come with each kind of rule, and need nothing but its table."""
_ORDER_FEATURES = {
    RuleKind.PATH: ("order",),
    RuleKind.PHRASE: ("joins",),
    RuleKind.TREE: ("order", "joins"),
}
SECOND_LANGUAGE_MODEL = "second-language-model"
"""The feature that comes with further target text, or with a model of it."""
VARIETIES, CLASSES = BY_THE_DATA = ("varieties", "classes")
"""The features that training adds where the corpus suggests them."""
BREAKS = "breaks"
"""The feature that comes with paths alone, and with which their search may leave the tree."""
NETWORK = "network"


@dataclass(frozen=True)
class System:
    name: str
    extractors: tuple[str, ...]
    aligner: str = "agreement"
    searches: bool = True
    """It searches a forest with features. If not, it takes the minimum path cover."""
    network: bool = True
    """It has the neural feature, which takes most of the time of training."""

    def features(self, kinds: Iterable[RuleKind]) -> tuple[str, ...]:
        kinds = list(kinds)
        names = [name for kind in kinds for name in RULE_FEATURES[kind] + _ORDER_FEATURES[kind]]
        names += [BREAKS, "joins"] * (kinds == [RuleKind.PATH])
        names += ["language-model", *[NETWORK] * self.network, "omissions"]
        return tuple(dict.fromkeys(names)) if self.searches else ()


SYSTEMS = {
    system.name: system
    for system in (
        System("lin2004", ("path",), aligner="hmm", searches=False),
        System("path", ("path",), network=False),
        System("phrase", ("phrase",)),
        System("stsg", ("stsg",)),
        System("stssg", ("stssg",)),
        System("auto", ("path", "phrase", "stsg")),
    )
}


def system_named(name: str) -> System:
    if name not in SYSTEMS:
        raise TreewayError(f"there is no system named {name!r}; {choices(name, SYSTEMS)}")
    return SYSTEMS[name]


_ALIGNER_OPTIONS: Options = {
    "agreement": {"symmetrise": "forward", "sample": 96_000_000},
    "hmm": {"symmetrise": "forward"},
}
"""Rules do best when a target word has at most one link, and from large samples."""
SECOND_ALIGNMENT = {"symmetrise": "union", "threshold": 0.2}
"""For `agreement` on a small corpus. Here a target word may have several links, or none."""
LARGE_CORPUS_WORDS = 1_000_000


def aligner_options(aligner: str, target_words: int) -> dict[str, object]:
    """What differs from an aligner's own defaults when rules are to be made of its links."""
    options = dict(_ALIGNER_OPTIONS.get(aligner, {}))
    if aligner == "agreement":
        # A small corpus needs every link; in a large one, doubtful links block rules.
        options["threshold"] = 0.3 if target_words >= LARGE_CORPUS_WORDS else 0.01
    return options


class Defaults(NamedTuple):
    options: Options
    weights: Weights


def for_paths_alone(features: Collection[str]) -> Defaults:
    """All that differs when no other rules make up for gaps between arcs, or for wrong parses.

    Without the network, paths alone are for those who want speed, and their output would be too
    long.
    """
    has_breaks, is_quick = BREAKS in features, NETWORK not in features
    return Defaults(
        options={
            "path": {"unlinked": "next", "max_words": 6},
            "search": {
                "beam": 50 if is_quick else 100,
                "edges": 100 if is_quick else 200,
                "breaks": has_breaks,
                "span": 6,
                "translations": 20,
                "arc_rules": 20,
                "path_rules": 8,
            },
            "tuning": {"rounds": 5},
        },
        weights={"word-count": {"translated": 1.7}} if has_breaks and is_quick else {},
    )


def starting_weights(features: FeatureSet) -> Doubles:
    """Those of a model that is not tuned yet. The feature `breaks` tells paths alone."""
    return _default_weights(features, for_paths_alone(features.default_weights()).weights)


def table_weights(features: FeatureSet) -> Doubles:
    """Those of a rule table in text, which has no language model."""
    scores = {"lexical": 0.5, "lexical-inverse": 0.5, "words": 0, "unlinked": 0, "rare": 0}
    changes: Weights = {"phrases": scores, "trees": scores, "glue": {"straight": -2}}
    return _default_weights(features, changes)


def _default_weights(features: FeatureSet, changes: Weights) -> Doubles:
    weights = features.default_weights()
    return features.vector({name: {**weights[name], **changes.get(name, {})} for name in weights})
