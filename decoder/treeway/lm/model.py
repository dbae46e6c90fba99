"""A language model to query: an ARPA file or a KenLM binary, checked and loaded into KenLM."""

import codecs
import os
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import chain
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any, BinaryIO

import kenlm

from treeway.corpus.escapes import other_spelling
from treeway.errors import TreewayError
from treeway.files.streams import FilePath, is_standard_stream, name_of, read_chunks
from treeway.lm.arpa_repair import repair_arpa
from treeway.lm.probing import Tables, map_tables
from treeway.lm.settings import ORDERS
from treeway.lm.spelling import END, spelling
from treeway.parallel.spill import scratch_folder
from treeway.progress import notice

_BINARY_SIGNATURE = b"mmap lm "
_HEADER_BYTES = 1 << 14
_ARPA_HEADER = re.compile(rb"\\data\\\s+((?:ngram +[0-9]+ *= *[0-9]+\s+)+)")
_SHORTEST_NGRAM_LINE = len("0\ta\n")


class LanguageModel:
    """Scores are in log10. Callers of `kenlm` must pass each word through `spelling`."""

    def __init__(self, path: FilePath) -> None:
        self.kenlm, self.tables = load(path)
        self.order: int = self.kenlm.order

    def new_state(self) -> Any:
        """A `kenlm.State`. A query's input and output must be two different ones."""
        return kenlm.State()

    def spelling(self, word: str) -> str:
        """How a token is spelt in the model: unchanged, unless ARPA reserves or cannot hold it,
        or the model knows it only with Moses's escapes, or only without."""
        own, other = spelling(word), other_spelling(word)
        if other and own not in self.kenlm and spelling(other) in self.kenlm:
            return spelling(other)
        return own

    def score(self, words: Iterable[str]) -> float:
        """The log10 probability of a whole sentence, with its start and its end."""
        state, following = self.new_state(), self.new_state()
        self.kenlm.BeginSentenceWrite(state)
        total = 0.0
        for word in chain(map(self.spelling, words), [END]):
            total += self.kenlm.BaseScore(state, word, following)
            state, following = following, state
        return total


class _Refused(Exception):
    """KenLM did not accept a file. The message is its reason."""


def load(path: FilePath) -> tuple[Any, Tables | None]:
    """The `kenlm.Model` in an ARPA file or a KenLM binary, and its tables if it has any to map."""
    name = name_of(path)
    chunks = read_chunks(path)
    header = b""
    while len(header) < _HEADER_BYTES and (chunk := next(chunks, b"")):
        header += chunk
    counts = [] if header.startswith(_BINARY_SIGNATURE) else _ngram_counts(header, name)
    with scratch_folder() as folder:
        file = Path(path)
        # Whether KenLM can unpack a file depends on how it was built, so it never has to.
        if not _lies_on_disk(header, path):
            file = folder / "unpacked"
            with file.open("wb") as unpacked:
                unpacked.writelines(chain([header], chunks))
        _check_size(file, sum(counts), name)
        try:
            if counts:
                return _load_arpa(file, counts, folder, name), None
            return _map(file, name)
        except _Refused as reason:
            raise TreewayError(
                f"{name} is a damaged or unusable language model (KenLM says: {reason}); "
                "copy or make it again"
            ) from None


def _load_arpa(file: Path, counts: list[int], folder: Path, name: str) -> Any:
    try:
        return _load(file, name)
    except _Refused:
        repairs = repair_arpa(file, counts, folder / "repaired")
    model = _load(folder / "repaired", name)
    if repairs:
        notice(f"{name}: {'; '.join(repairs)}")
    return model


def _map(file: Path, name: str) -> tuple[Any, Tables | None]:
    try:
        tables = map_tables(file)
    except ValueError:
        raise TreewayError(
            f"{name} is a language model that is cut short, or has damaged words or tables; "
            "copy or make it again"
        ) from None
    return _load(file, name), tables


def _lies_on_disk(header: bytes, path: FilePath) -> bool:
    if is_standard_stream(path) or not Path(path).is_file():
        return False
    with Path(path).open("rb") as file:
        return file.read(len(header)) == header


def _ngram_counts(header: bytes, name: str) -> list[int]:
    """How many n-grams of each order an ARPA header promises."""
    _check_encoding(header, name)
    if not (match := _ARPA_HEADER.search(header)):
        raise TreewayError(
            f"{name} is neither an ARPA file nor a KenLM binary; "
            "`treeway lm` makes a language model from text"
        )
    counts = [int(count) for count in re.findall(rb"= *([0-9]{1,30})", match[1])]
    if len(counts) not in ORDERS:
        raise TreewayError(
            f"{name} is a language model of order {len(counts)}; "
            f"use one of order {ORDERS[0]} to {ORDERS[-1]}"
        )
    return counts


def _check_encoding(header: bytes, name: str) -> None:
    """KenLM compares bytes, so a word in another encoding would silently be unknown."""
    if header.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        raise TreewayError(f"{name} is UTF-16, but a language model must be UTF-8; convert it")
    try:
        codecs.getincrementaldecoder("utf-8")().decode(header)
    except UnicodeDecodeError:
        if _ARPA_HEADER.search(header):
            notice(f"{name} has words that are not UTF-8 and so match nothing; convert it")


def _check_size(file: Path, ngrams: int, name: str) -> None:
    """KenLM would claim memory for all the promised n-grams before it read any."""
    if file.stat().st_size < ngrams * _SHORTEST_NGRAM_LINE:
        raise TreewayError(
            f"{name} is too short for the {ngrams:,} n-grams that its header promises; "
            "copy or make it again"
        )


def _load(file: Path, name: str) -> Any:
    config = kenlm.Config()
    config.show_progress = False
    config.load_method = kenlm.LoadMethod.LAZY
    with _captured_standard_error() as messages:
        try:
            model = kenlm.Model(os.fsencode(file), config)
        except (OSError, UnicodeDecodeError) as error:
            raise _Refused(_reason(error)) from None
        messages.seek(0)
        lacks_unknown = b"missing <unk>" in messages.read()
    if lacks_unknown:
        notice(f"{name} has no <unk>, so each unknown word gets a log10 probability of -100")
    return model


def _reason(error: Exception) -> str:
    """KenLM's own words, without the place in its source code."""
    text = (
        error.object.decode(errors="replace")
        if isinstance(error, UnicodeDecodeError)
        else str(error)
    )
    text = re.sub(r"(?s)^Cannot read model '.*?' \((.*)\)$", r"\1", text)
    text = re.sub(r"(?s)^.* threw \w+(?: because `.*?')?\.", "", text)
    return " ".join(text.split())[:300]


@contextmanager
def _captured_standard_error() -> Iterator[BinaryIO]:
    """KenLM writes its remarks straight to file descriptor 2, and has no switch for them all."""
    with TemporaryFile() as messages:
        original = os.dup(2)
        os.dup2(messages.fileno(), 2)
        try:
            yield messages
        finally:
            os.dup2(original, 2)
            os.close(original)
