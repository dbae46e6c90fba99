"""The data that a call of `train` names, before any of it is read."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from treeway.corpus.links import Links
from treeway.corpus.parallel import Corpus
from treeway.files.streams import FilePath
from treeway.formats.links import GivenLinks
from treeway.formats.localisation.entries import primary_language
from treeway.formats.sentences import GivenText
from treeway.training.memories import memories_among

GivenDev = tuple[GivenText, GivenText] | Corpus | FilePath


@dataclass(frozen=True, kw_only=True)
class Given:
    """Each field is the argument of that name."""

    source: GivenText | Corpus | Sequence[FilePath]
    target: GivenText | None
    dev: GivenDev | None
    monolingual: GivenText | None
    raw: Sequence[str] | None
    encoding: str | None
    links: GivenLinks | None
    node_links: FilePath | Links | None
    phrase_table: FilePath | None
    lm: FilePath | None
    second_lm: FilePath | None

    @cached_property
    def memories(self) -> list[FilePath]:
        """The TMX, XLIFF or PO files, if the corpus is in such."""
        return memories_among(self.source, self.target, encoding=self.encoding)

    @property
    def languages(self) -> Sequence[str] | None:
        """Those of `raw`, without the region that only chooses among a memory's entries."""
        return list(map(primary_language, self.raw)) if self.raw and self.memories else self.raw

    @property
    def has_links(self) -> bool:
        """Of words or nodes. They count on every pair, and on its tokens as they are."""
        return self.links is not None or self.node_links is not None

    @property
    def has_word_tables(self) -> bool:
        """Whether any ready-made part counts on whole target words."""
        return bool(self.lm or self.second_lm or self.phrase_table)
