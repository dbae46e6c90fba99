"""One sentence, with or without its trees."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from treeway.corpus.phrases import PhraseTree
from treeway.errors import TreewayError

ROOT = -1


@dataclass(frozen=True, slots=True)
class Sentence:
    """Words and, if `heads` is given, a dependency tree over them.

    `heads[i]` is the position of word `i`'s head, counted from 0, and -1 for the one root.
    `tags` and `relations` have an entry for each word, or are empty. A sentence that was read
    from brackets also has `phrases`, and its heads are those found in them. A parser may add
    universal tags as `upos`, which only `treeway parse` uses.
    """

    words: Sequence[str]
    heads: Sequence[int] | None = None
    tags: Sequence[str] = ()
    relations: Sequence[str] = ()
    phrases: PhraseTree | None = None
    upos: Sequence[str] = field(default=(), kw_only=True, compare=False, repr=False)
    _line: str = field(default="", compare=False, repr=False, kw_only=True)
    """The plain text that the words were cut from, with its blanks."""

    def __post_init__(self) -> None:
        if isinstance(self.words, str):
            raise TreewayError("a Sentence takes a list of words, not one string")
        for name, column in (
            ("tags", self.tags),
            ("relations", self.relations),
            ("upos", self.upos),
        ):
            if len(column) not in (0, len(self)):
                raise TreewayError(f"a sentence of {len(self)} words has {len(column)} {name}")
        if self.heads is not None:
            if len(self.heads) != len(self):
                raise TreewayError(f"a sentence of {len(self)} words has {len(self.heads)} heads")
            _check_tree(self.heads)
        if self.phrases is not None and self.phrases.word_count != len(self):
            raise TreewayError(
                f"a sentence of {len(self)} words has a phrase tree over {self.phrases.word_count}"
            )

    def __len__(self) -> int:
        return len(self.words)


def line_of(sentence: Sentence) -> str:
    """As it was written, if that is known."""
    spaced = " ".join(sentence.words)
    return sentence._line if sentence._line and sentence._line.split() == spaced.split() else spaced


class BrokenTree(TreewayError):
    """Heads that do not form a tree. `position` is a word at which that shows."""

    def __init__(self, position: int, problem: str) -> None:
        super().__init__(position, problem)
        self.position = position
        self.problem = problem

    def __str__(self) -> str:
        return f"word {self.position + 1} {self.problem}"


def _check_tree(heads: Sequence[int]) -> None:
    size = len(heads)
    reached_from = [-1] * size
    has_root = False
    for start in range(size):
        node = start
        while node != ROOT and reached_from[node] < 0:
            reached_from[node] = start
            head = heads[node]
            if not ROOT <= head < size:
                raise BrokenTree(node, f"has its head outside the sentence of {size} words")
            if head == ROOT:
                if has_root:
                    raise BrokenTree(node, "is a second root")
                has_root = True
            node = head
        if node != ROOT and reached_from[node] == start:
            raise BrokenTree(node, "is its own ancestor: the heads form a cycle")
