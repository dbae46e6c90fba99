"""The files of a model folder, each one's writer beside its reader. Nothing is pickled."""

import json
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from tokenize import TokenError
from typing import Any
from urllib.parse import quote, unquote

import numpy as np
from numpy.typing import NDArray

from treeway.corpus.arrays import Arrays
from treeway.corpus.vocabulary import Vocabulary
from treeway.errors import TreewayError
from treeway.formats.conventions import read_conventions, write_conventions
from treeway.grammar.kinds import RuleKind
from treeway.grammar.symbols import Symbols
from treeway.grammar.table import ArrayTable, RuleTable
from treeway.model import table_files, table_files_v1
from treeway.model.manifest import write_json
from treeway.parallel.budget import may_drop
from treeway.parallel.recipes import remade_by
from treeway.raw.casing import Truecaser, has_capital
from treeway.raw.conventions import Conventions
from treeway.raw.memory import Memory
from treeway.search.consensus import Consensus
from treeway.search.cover.ordering import CASES, LearntOrder, Siblings
from treeway.search.feature_set import Weights
from treeway.search.gain import Gain
from treeway.search.settings import Pass
from treeway.subwords.pieces import PieceVocabulary

_WEIGHTS = {
    Pass.SEARCH: "search-weights.json",
    Pass.FINAL: "weights.json",
    Pass.FAST: "fast-weights.json",
}

LARGE_FILE = 1 << 21
MAX_WEIGHT = 1e12
"""Sums of larger ones could overflow in the search."""


@dataclass(frozen=True)
class ModelFolder:
    path: Path

    @property
    def language_model(self) -> Path:
        """A KenLM binary, or the user's own file as it was given."""
        return self.path / "language-model"

    @property
    def second_language_model(self) -> Path:
        """The same, if training was given one, or monolingual text."""
        return self.path / "second-language-model"

    @property
    def aligner(self) -> Path:
        return self.path / "aligner.zip"

    @property
    def is_raw(self) -> bool:
        return (self.path / "raw.json").exists()

    def write_symbols(self, symbols: Symbols) -> None:
        words = {name: list(vocabulary) for name, vocabulary in vars(symbols).items()}
        if symbols.has_pieces:
            words["pieces"] = words.pop("target")
        write_json(words, self.path / "vocabularies.json")

    def read_symbols(self) -> Symbols:
        with _reading(self.path / "vocabularies.json") as file:
            words = json.loads(file.read_bytes())
            for vocabulary in words.values():
                "".join(vocabulary).encode()  # Refuses all but strings of whole characters.
            target = PieceVocabulary(words["pieces"]) if "pieces" in words else None
            names = [name for name in vars(Symbols()) if name != "target" or target is None]
            symbols = Symbols(**{name: Vocabulary(words[name]) for name in names})
            return symbols if target is None else replace(symbols, target=target)

    def write_table(self, kind: RuleKind, pieces: Iterable[ArrayTable]) -> None:
        table_files.write_table(pieces, self._rules(kind))

    def read_tables(self) -> dict[RuleKind, RuleTable]:
        symbols = self.read_symbols()
        kinds = [kind for kind in RuleKind if self._rules(kind).exists()] or [RuleKind.PATH]
        return {kind: self.read_table(kind, symbols) for kind in kinds}

    def _rules(self, kind: RuleKind) -> Path:
        return self.path / f"{kind}-rules"

    def read_table(self, kind: RuleKind, symbols: Symbols) -> RuleTable:
        with _reading(self._rules(kind)) as folder:
            arrays = _read_arrays(folder)
            layout = table_files_v1 if "hashes" in arrays else table_files
            table: RuleTable = layout.table_of(arrays, kind, symbols, folder)
        absolute = ModelFolder(self.path.absolute())
        return remade_by(table, partial(absolute.read_table, kind, symbols))

    def checked_when_read(self) -> set[Path]:
        """The large files that have checksums inside them, so that loading need not read them."""
        tables = list(map(self._rules, RuleKind))
        files = [self.aligner, *(table / "records.npy" for table in tables)]
        large = {file for file in files if file.is_file() and file.stat().st_size > LARGE_FILE}
        return large.union(*map(table_files_v1.checked_when_read, tables))

    def write_feature_state(self, name: str, state: Arrays) -> None:
        if state:
            _write_arrays(state, self.path / "features" / _file_name(name))

    def read_feature_state(self, name: str) -> Arrays:
        with _reading(self.path / "features" / _file_name(name)) as folder:
            return _read_arrays(folder)

    def write_parser_state(self, state: Arrays) -> None:
        if state:
            _write_arrays(state, self.path / "parser")

    def read_parser_state(self) -> Arrays:
        with _reading(self.path / "parser") as folder:
            return _read_arrays(folder)

    def write_conventions(self, conventions: Conventions) -> None:
        write_conventions(conventions, self.path / "raw.json")

    def read_conventions(self) -> Conventions:
        with _reading(self.path / "raw.json") as file:
            return read_conventions(file)

    def write_target_casing(self, casing: Truecaser) -> None:
        """Translating does not need it. Tuning again does, and the server, for its whole words."""
        record = {"forms": casing.forms, "keywords": casing.keywords}
        write_json(record, self.path / "target-casing.json")

    def read_target_casing(self, language: str) -> Truecaser:
        """Versions 1 and 2 have none, but their target words show most of it."""
        with _reading(self.path / "target-casing.json") as file:
            if not file.exists():
                forms = sorted(self.read_symbols().target, key=has_capital)
                return Truecaser(forms, language, quotes=False)
            record = json.loads(file.read_bytes())
            return Truecaser(record["forms"], language, record["keywords"], quotes=False)

    def write_tokeniser_states(self, source: Arrays, target: Arrays) -> None:
        for side, state in (("source", source), ("target", target)):
            if state:
                _write_arrays(state, self.path / "tokenisers" / side)

    def read_tokeniser_state(self, side: str) -> Arrays:
        with _reading(self.path / "tokenisers" / side) as folder:
            return _read_arrays(folder)

    def write_memory(self, memory: Memory) -> None:
        _write_arrays(vars(memory), self.path / "seen-lines")

    def read_memory(self) -> Memory | None:
        with _reading(self.path / "seen-lines") as folder:
            return Memory(**_read_arrays(folder)) if folder.exists() else None

    def write_order(self, order: LearntOrder) -> None:
        rows = [
            {**siblings._asdict(), "kept": order.kept[siblings], "swapped": order.swapped[siblings]}
            for siblings in sorted(order.kept | order.swapped)
        ]
        write_json(rows, self.path / "cover-order.json")

    def read_order(self) -> LearntOrder | None:
        """Version 1 has none."""
        with _reading(self.path / "cover-order.json") as file:
            if not file.exists():
                return None
            order = LearntOrder(Counter(), Counter())
            for row in json.loads(file.read_bytes()):
                kept, swapped = _count(row.pop("kept")), _count(row.pop("swapped"))
                if (siblings := Siblings(**row))[:2] not in CASES:
                    raise ValueError
                order.kept[siblings], order.swapped[siblings] = kept, swapped
            return order

    def write_consensus(self, consensus: Consensus | None) -> None:
        if consensus is None:
            (self.path / "mbr.json").unlink(missing_ok=True)
        else:
            write_json({"metric": consensus.gain, "scale": consensus.scale}, self.path / "mbr.json")

    def read_consensus(self) -> Consensus | None:
        with _reading(self.path / "mbr.json") as file:
            if not file.exists():
                return None
            record = json.loads(file.read_bytes())
            return Consensus(Gain(record["metric"]), abs(_weight(record["scale"])))

    def write_weights(self, weights: Mapping[Pass, Weights]) -> None:
        for use, own in weights.items():
            write_json(own, self.path / _WEIGHTS[use])

    def weight_files(self) -> dict[Pass, Path]:
        """Of the passes that have weights of their own."""
        files = {use: self.path / name for use, name in _WEIGHTS.items()}
        return {use: file for use, file in files.items() if use is Pass.FINAL or file.exists()}

    def read_weights(self, use: Pass) -> Weights:
        """A pass without weights of its own has the final ones."""
        own = self.path / _WEIGHTS[use]
        with _reading(own if own.exists() else self.path / _WEIGHTS[Pass.FINAL]) as file:
            return {
                name: {value: _weight(weight) for value, weight in weights.items()}
                for name, weights in json.loads(file.read_bytes()).items()
            }


def _weight(written: Any) -> float:
    if not abs(weight := float(written)) <= MAX_WEIGHT:
        raise ValueError
    return weight


def _count(written: Any) -> int:
    if not 0 <= (count := int(written)) < 2**32:
        raise ValueError
    return count


def _write_arrays(arrays: Arrays, folder: Path) -> None:
    folder.mkdir(parents=True)
    for name, array in arrays.items():
        np.save(folder / f"{_file_name(name)}.npy", array, allow_pickle=False)


def _read_arrays(folder: Path) -> dict[str, NDArray[Any]]:
    """Mapped, so only what is used is read."""
    arrays = {}
    for file in sorted(folder.glob("[!.]*.npy")):
        mapped = np.load(file, mmap_mode="r", allow_pickle=False)
        may_drop(mapped.base)
        arrays[unquote(file.stem)] = np.asarray(mapped)
    return arrays


def _file_name(name: str) -> str:
    return quote(name, safe="").replace(".", "%2E")


@contextmanager
def _reading(path: Path) -> Iterator[Path]:
    try:
        yield path
    except (
        *(ValueError, LookupError, TypeError, AttributeError, OverflowError, RecursionError),
        *(SyntaxError, TokenError, EOFError, FileNotFoundError),
    ):
        raise TreewayError(f"{path} is damaged or missing; copy or train the model again") from None
