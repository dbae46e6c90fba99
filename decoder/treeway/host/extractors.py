"""What an extractor plugin must do, and the checked call that the host makes."""

from collections.abc import Iterable
from typing import Protocol, runtime_checkable

from treeway.blame import blaming
from treeway.corpus.links import Link, Links
from treeway.corpus.parallel import Corpus, Pair
from treeway.errors import PluginError, TreewayError
from treeway.grammar.lexicon import Lexicon
from treeway.grammar.rules import PathRule
from treeway.grammar.symbols import RuleBatch, Symbols


@runtime_checkable
class Extractor(Protocol):
    """Turns one aligned pair into rules. The host counts and scores them."""

    name: str

    def extract(self, pair: Pair, links: list[Link]) -> Iterable[PathRule]: ...


@runtime_checkable
class ShardExtractor(Protocol):
    """Does the same for many pairs at once, on arrays; `Paths.rules` builds the result."""

    name: str

    def extract_shard(self, shard: Corpus, links: Links, lexicon: Lexicon) -> RuleBatch: ...


def extract(
    extractor: Extractor | ShardExtractor,
    shard: Corpus,
    links: Links,
    lexicon: Lexicon,
    symbols: Symbols,
) -> RuleBatch:
    culprit = f"the extractor {extractor.name!r}"
    if isinstance(extractor, ShardExtractor):
        with blaming(culprit):
            batch = extractor.extract_shard(shard, links, lexicon)
        if not isinstance(batch, RuleBatch):
            raise PluginError(f"{culprit} must return what Paths.rules returns")
        return batch
    if not isinstance(extractor, Extractor):
        raise PluginError(f"{culprit} needs an `extract` method")
    with blaming(culprit):
        pairs = zip(shard, links, strict=True)
        rules = [rule for pair, its_links in pairs for rule in extractor.extract(pair, its_links)]
        try:
            return symbols.encode(map(_checked, rules))
        except TreewayError as error:
            raise PluginError(f"{culprit} made a rule that is not valid: {error}") from error


def _checked(rule: object) -> PathRule:
    if not isinstance(rule, PathRule):
        raise TreewayError(f"{rule!r} is not a PathRule")
    rule.check()
    return rule
