"""The two-way map between strings and the integers that stand for them."""

from collections.abc import Iterable, Iterator


class Vocabulary:
    """Numbers strings from 0, in the order in which they are first added."""

    def __init__(self, words: Iterable[str] = ()) -> None:
        self._words = list(dict.fromkeys(words))
        self._ids = {word: number for number, word in enumerate(self._words)}

    def add(self, word: str) -> int:
        """The id of `word`, which gets the next free one if it is new."""
        number = self._ids.get(word)
        if number is None:
            number = self._ids[word] = len(self._words)
            self._words.append(word)
        return number

    def get(self, word: str, default: int = -1) -> int:
        """The id of `word`, or `default` if it has none."""
        return self._ids.get(word, default)

    def words(self, ids: Iterable[int]) -> tuple[str, ...]:
        return tuple(map(self._words.__getitem__, ids))

    def __getitem__(self, number: int) -> str:
        return self._words[number]

    def __contains__(self, word: str) -> bool:
        return word in self._ids

    def __iter__(self) -> Iterator[str]:
        return iter(self._words)

    def __len__(self) -> int:
        return len(self._words)
