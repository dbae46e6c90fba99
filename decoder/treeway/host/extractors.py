"""What an extractor plugin must do, and the checked call that the host makes.

Its `kind` says which rules it makes: "path" (the default), "phrase" or "tree". If its
`uses_node_links` is true, either method also gets the argument `node_links`.
"""

from collections.abc import Iterable
from typing import Protocol, runtime_checkable

from treeway.corpus.links import Link, Links
from treeway.corpus.parallel import Corpus, Pair
from treeway.errors import PluginError, TreewayError, blaming
from treeway.grammar.kinds import Rule, RuleKind
from treeway.grammar.lexicon import Lexicon
from treeway.grammar.symbols import RuleBatch, Symbols


@runtime_checkable
class Extractor(Protocol):
    """Turns one aligned pair into rules. The host counts and scores them."""

    name: str

    def extract(self, pair: Pair, links: list[Link]) -> Iterable[Rule]: ...


@runtime_checkable
class ShardExtractor(Protocol):
    """Does the same for many pairs at once, on arrays; `Paths` and `Fragments` build rules."""

    name: str

    def extract_shard(self, shard: Corpus, links: Links, lexicon: Lexicon) -> RuleBatch: ...


def kind_of(extractor: Extractor | ShardExtractor) -> RuleKind:
    if (kind := getattr(extractor, "kind", RuleKind.PATH)) not in list(RuleKind):
        kinds = ", ".join(repr(str(kind)) for kind in RuleKind)
        raise PluginError(f"the `kind` of the extractor {extractor.name!r} must be one of {kinds}")
    return RuleKind(kind)


def uses_node_links(extractor: Extractor | ShardExtractor) -> bool:
    return bool(getattr(extractor, "uses_node_links", False))


def extract(
    extractor: Extractor | ShardExtractor,
    shard: Corpus,
    links: Links,
    lexicon: Lexicon,
    symbols: Symbols,
    node_links: Links | None = None,
) -> RuleBatch:
    culprit, kind = f"the extractor {extractor.name!r}", kind_of(extractor)
    if isinstance(extractor, ShardExtractor):
        more = {} if node_links is None else {"node_links": node_links}
        with blaming(culprit):
            batch = extractor.extract_shard(shard, links, lexicon, **more)
        if not isinstance(batch, RuleBatch):
            raise PluginError(f"{culprit} must return what Paths.rules or Fragments.rules returns")
        return batch
    if not isinstance(extractor, Extractor):
        raise PluginError(f"{culprit} needs an `extract` method")
    with blaming(culprit):
        rules: list[Rule] = []
        for number, pair in enumerate(shard):
            own = {} if node_links is None else {"node_links": node_links[number]}
            rules += extractor.extract(pair, links[number], **own)
        try:
            return symbols.encode(_checked(rule, kind) for rule in rules)
        except TreewayError as error:
            raise PluginError(f"{culprit} made a rule that is not valid: {error}") from error


def _checked(rule: object, kind: RuleKind) -> Rule:
    if not isinstance(rule, kind.rule_class):
        raise TreewayError(f"{rule!r} is not a {kind.rule_class.__name__}")
    rule.check()
    return rule
