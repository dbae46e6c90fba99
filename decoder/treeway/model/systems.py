"""The systems that can be trained, and the parts that each one has."""

from collections.abc import Iterable
from dataclasses import dataclass

from treeway.corpus.arrays import Doubles
from treeway.errors import TreewayError
from treeway.grammar.kinds import RuleKind
from treeway.host.options import Options, choices
from treeway.search.feature_set import FeatureSet

RULE_FEATURES = {
    RuleKind.PATH: (
        *("rule-probability", "lexical-weight", "word-count"),
        *("rule-count", "deletions", "backoff"),
    ),
    RuleKind.PHRASE: ("phrases", "glue"),
    RuleKind.TREE: ("trees", "glue"),
}
"""The features that come with each kind of rule, and need nothing but its table."""
_BY_SCORES = {"lexical": 0.5, "lexical-inverse": 0.5, "words": 0, "unlinked": 0, "rare": 0}
TABLE_WEIGHTS: dict[str, dict[str, float]] = {
    "phrases": _BY_SCORES,
    "trees": _BY_SCORES,
    "glue": {"straight": -2},
}
"""What differs from the default weights for a table in text, which has no language model."""
SECOND_LANGUAGE_MODEL = "second-language-model"
"""The feature that comes with further target text, or with a model of it."""
VARIETIES, CLASSES = BY_THE_DATA = ("varieties", "classes")
"""The features that training adds where the corpus suggests them."""
BREAKS = "breaks"
"""The feature that comes with paths alone, and with which their search may leave the tree."""
PATHS_ALONE: Options = {
    "path": {"unlinked": "next", "max_words": 6},
    "search": {
        **{"beam": 100, "edges": 200, "span": 6},
        **{"translations": 20, "arc_rules": 20, "path_rules": 8},
    },
    "tuning": {"rounds": 5},
}
"""For a search with no other rules to make up for the gaps between arcs, or for wrong parses."""
QUICK_PATHS = {"beam": 50, "edges": 100}
"""Without the network, paths alone are for those who want speed."""
_ORDER_FEATURES = {
    RuleKind.PATH: ("order",),
    RuleKind.PHRASE: ("joins",),
    RuleKind.TREE: ("order", "joins"),
}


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
        names += ["language-model", *["network"] * self.network, "omissions"]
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

ALIGNER_OPTIONS: Options = {
    "agreement": {"symmetrise": "forward", "sample": 96_000_000},
    "hmm": {"symmetrise": "forward"},
}
"""Rules do best when a target word has at most one link, and from large samples."""
LINK_THRESHOLD, LARGE_CORPUS_THRESHOLD, LARGE_CORPUS_WORDS = 0.01, 0.3, 1_000_000
"""For `agreement`. A small corpus needs every link; in a large one, doubtful links block rules."""
SECOND_ALIGNMENT = {"symmetrise": "union", "threshold": 0.2}
"""For `agreement` on a small corpus. Here a target word may have several links, or none."""


def starting_weights(features: FeatureSet) -> Doubles:
    """The features' own. Paths alone would make output too long, but for the network's weights."""
    weights = dict(features.default_weights())
    if BREAKS in weights and "word-count" in weights and "network" not in weights:
        weights["word-count"] = {**weights["word-count"], "translated": 1.7}
    return features.vector(weights)


def system_named(name: str) -> System:
    if name not in SYSTEMS:
        raise TreewayError(f"there is no system named {name!r}; {choices(name, SYSTEMS)}")
    return SYSTEMS[name]
