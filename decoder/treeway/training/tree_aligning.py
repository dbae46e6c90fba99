"""The tree alignment stage: trains a tree aligner and its parts, and links the nodes of pairs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from treeway.blame import blaming
from treeway.corpus.arrays import Arrays, Offsets
from treeway.corpus.links import Link, Links
from treeway.corpus.renumbering import Numbering
from treeway.errors import TreewayError
from treeway.formats.trained_aligner import TrainedAligner
from treeway.host.aligner_checks import checked_state
from treeway.host.options import Options, defaults, resolve
from treeway.host.registry import Kind, Registry
from treeway.host.tree_aligner_checks import checked_node_links, checked_parts
from treeway.host.tree_aligners import TreePair
from treeway.progress import task
from treeway.workers import parallel_map

DEFAULT_WITH_GOLD = "boosted"
DEFAULT_WITHOUT_GOLD = "maxent"

_SHARD_PAIRS = 100
_NO_WORDS = Numbering([], [], [])


@dataclass(eq=False)
class _Member:
    aligner: Any
    culprit: str
    origin: str
    options: Mapping[str, Any]
    parts: Sequence[str]
    state: Arrays | None = None

    @property
    def learns(self) -> bool:
        return hasattr(self.aligner, "fit")


class TreeAlignerRun:
    """The tree aligner `name` at work. `members` has it and its parts, each after its own."""

    def __init__(self, name: str, registry: Registry, options: Options, seed: int) -> None:
        self.name = name
        self.members: dict[str, _Member] = {}
        self._add([name], registry, options, seed)

    @property
    def learns(self) -> bool:
        return any(member.learns for member in self.members.values())

    def fit(self, pairs: Sequence[TreePair], gold: Mapping[int, Sequence[Link]]) -> None:
        for member in self.members.values():
            if member.learns:
                with task(f"Training {member.culprit}"), blaming(member.culprit):
                    state = member.aligner.fit(pairs, gold)
                    member.state = checked_state(state, "fit", member.culprit)

    def trained(self) -> dict[str, TrainedAligner]:
        return {
            name: TrainedAligner(name, m.origin, m.options, _NO_WORDS, _NO_WORDS, m.state or {})
            for name, m in self.members.items()
        }

    def restore(self, trained: Mapping[str, TrainedAligner]) -> None:
        for name, member in self.members.items():
            if member.learns:
                if name not in trained:
                    raise TreewayError(f"{member.culprit} was not saved; train it without --load")
                member.state = trained[name].state

    def align(self, pairs: Sequence[TreePair], numbers: Offsets, jobs: int | None) -> Links:
        """`numbers` has each pair's place in the user's files."""

        def align_shard(start: int) -> Links:
            shard = slice(start, start + _SHARD_PAIRS)
            return self._align(pairs[shard], numbers[shard])

        parts = [Links.from_lists([])]
        with task("Aligning trees", len(pairs)) as advance:
            for links in parallel_map(align_shard, range(0, len(pairs), _SHARD_PAIRS), jobs):
                parts.append(links)
                advance(len(links))
        return Links.concatenate(parts)

    def _align(self, pairs: Sequence[TreePair], numbers: Offsets) -> Links:
        found: dict[str, Links] = {}
        for name, member in self.members.items():
            state = [] if member.state is None else [member.state]
            with blaming(member.culprit):
                linking = member.aligner.align(pairs, *state, *map(found.get, member.parts))
                found[name] = checked_node_links(linking, pairs, numbers, member.culprit)
        return found[self.name]

    def _add(self, chain: list[str], registry: Registry, options: Options, seed: int) -> None:
        """Add the last of `chain`, in which each is a part of the one before."""
        name, culprit = chain[-1], f"the tree aligner {chain[-1]!r}"
        if name in chain[:-1]:
            raise TreewayError(f"{culprit} is a part of itself ({' > '.join(chain)}); use another")
        entry = registry.entry(Kind.TREE_ALIGNER, name)
        given = options.get(name, {})
        if "seed" in defaults(entry.cls):
            given = {"seed": seed, **given}
        aligner = registry.create(Kind.TREE_ALIGNER, name, {name: given})
        with blaming(culprit):
            parts = checked_parts(aligner, culprit)
        for part in parts:
            if part not in self.members:
                self._add([*chain, part], registry, options, seed)
        resolved = resolve(entry.cls, name, given)
        self.members[name] = _Member(aligner, culprit, entry.origin, resolved, parts)
