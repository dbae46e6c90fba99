"""The systems that can be trained, and the parts that each one has."""

from dataclasses import dataclass

from treeway.errors import TreewayError
from treeway.host.options import Options, choices


@dataclass(frozen=True)
class System:
    name: str
    aligner: str
    extractor: str
    features: tuple[str, ...] = ()
    """A system without features takes the minimum path cover; one with them searches a forest."""


_FOREST_FEATURES = (
    "rule-probability",
    "lexical-weight",
    "language-model",
    "word-count",
    "rule-count",
    "deletions",
    "backoff",
    "order",
)
LIN2004 = System("lin2004", aligner="hmm", extractor="path")
PATH = System("path", aligner="agreement", extractor="path", features=_FOREST_FEATURES)
SYSTEMS = {"lin2004": LIN2004, "path": PATH, "auto": PATH}

ALIGNER_OPTIONS: Options = {
    "agreement": {"symmetrise": "forward", "threshold": 0.1},
    "hmm": {"symmetrise": "forward"},
}
"""Path rules do best when nearly every target word has exactly one link."""


def system_named(name: str) -> System:
    if name not in SYSTEMS:
        raise TreewayError(f"there is no system named {name!r}; {choices(name, SYSTEMS)}")
    return SYSTEMS[name]
