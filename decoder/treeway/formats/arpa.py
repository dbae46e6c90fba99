"""Writes language models in the ARPA format. KenLM reads them: see `treeway.lm.model`."""

from collections.abc import Iterator

import numpy as np

from treeway.corpus.arrays import Floats, Indices, Ragged
from treeway.files.atomic import replacing_file
from treeway.files.streams import FilePath
from treeway.lm.backoff_model import BackoffModel, Ngrams
from treeway.parallel.spill import Spill
from treeway.progress import task

_LINES_AT_ONCE = 1 << 13
_LOG_OF_ZERO = -99

# A model has millions of lines, so they are not formatted one by one. Each is a row of numbers
# into one table of pieces, such as "-2." "301" "030" "\t" "the" " " "cat" "\n".
_SEPARATORS = ["", " ", "\t", "\n"]
_NOTHING, _SPACE, _TAB, _NEWLINE = range(len(_SEPARATORS))
_WHOLE_PARTS = [f"-{whole}." for whole in range(1 - _LOG_OF_ZERO)]
_THREE_DIGITS = [f"{digits:03}" for digits in range(1000)]
_FIRST_WHOLE_PART = len(_SEPARATORS)
_FIRST_DIGITS = _FIRST_WHOLE_PART + len(_WHOLE_PARTS)
_FIRST_WORD = _FIRST_DIGITS + len(_THREE_DIGITS)


def write_arpa(model: BackoffModel, path: FilePath) -> None:
    """Write `model` with six decimals, compressed if the name asks for it."""
    texts = [*_SEPARATORS, *_WHOLE_PARTS, *_THREE_DIGITS, *model.words]
    pieces = Ragged.from_rows(text.encode() for text in texts)
    total = sum(model.counts)
    with replacing_file(path) as file, task("Writing the language model", total) as advance:
        file.write("\\data\\\n")
        file.writelines(f"ngram {n}={count}\n" for n, count in enumerate(model.counts, 1))
        for order, parts in enumerate(model.orders, 1):
            file.write(f"\n\\{order}-grams:\n")
            for ngrams in _batches(parts):
                lines = pieces.take(_lines(ngrams))
                file.write(lines.values.astype(np.uint8).tobytes().decode())
                advance(len(ngrams.words))
        file.write("\n\\end\\\n")


def _batches(parts: list[Spill]) -> Iterator[Ngrams]:
    for part in parts:
        ngrams = Ngrams(**part.read())
        for start in range(0, len(ngrams.words), _LINES_AT_ONCE):
            yield Ngrams._make(column[start : start + _LINES_AT_ONCE] for column in ngrams)


def _lines(ngrams: Ngrams) -> Indices:
    """The pieces of these n-grams' lines, end to end."""
    columns: list[Indices | int] = [*_decimal(ngrams.probabilities)]
    for position, words in enumerate(ngrams.words.T):
        columns += [_SPACE if position else _TAB, _FIRST_WORD + words]
    backoffs = ngrams.backoffs
    if backoffs.any():
        pieces: list[Indices | int] = [_TAB, *_decimal(backoffs)]
        columns += [np.where(backoffs < 0, piece, _NOTHING) for piece in pieces]
    return np.stack(np.broadcast_arrays(*columns, _NEWLINE), axis=1).ravel()


def _decimal(logarithms: Floats) -> list[Indices]:
    """The three pieces of each number, none of which is above 0."""
    millionths = np.rint(logarithms.clip(_LOG_OF_ZERO, 0).astype(float) * -1e6).astype(np.int32)
    return [
        _FIRST_WHOLE_PART + millionths // 1_000_000,
        _FIRST_DIGITS + millionths // 1000 % 1000,
        _FIRST_DIGITS + millionths % 1000,
    ]
