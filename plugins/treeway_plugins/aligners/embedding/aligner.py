"""Links from the similarity of contextual embeddings, alone or as a prior."""

import platform
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from importlib import import_module
from itertools import chain, islice, pairwise
from typing import Any, Protocol

import numpy as np

from treeway import Corpus, Links, Symmetrisation, Text, TreewayError
from treeway_plugins.aligners.agreement.aligner import Agreement
from treeway_plugins.aligners.arrays import Floats
from treeway_plugins.aligners.grid import Grid
from treeway_plugins.aligners.two_way import Settings

_LONGEST_WINDOW = 512
_BATCH_PIECES = 1_000
_BLOCK_TOKENS = 5_000
"""How many source tokens are encoded at a time. Only their similarities are kept."""
_LEAST_GAP = 1e-3
_SHARPNESS = 10.0
"""The log odds between a word's typical best match and an unrelated word."""
_NEUTRAL = 0.6
"""The closeness that speaks neither for a link nor against it."""
_LEAST_ALONE = 0.4
_MOST_LOG_ODDS = 20


class Encoder:
    """The model cut off after `layer` layers, which saves computing those above."""

    def __init__(self, name: str, layer: int) -> None:
        try:
            import torch
            import transformers
        except ImportError as error:
            raise TreewayError(
                f"the aligner 'embedding' needs {error.name or 'its extra'}; "
                'in Treeway\'s folder, run: pip install ".[embedding]"'
            ) from None
        self._torch = torch
        with _loading(name, transformers.logging):
            config = transformers.AutoConfig.from_pretrained(name, trust_remote_code=False)
            if config.is_encoder_decoder:
                raise TreewayError(f"embedding.model must be an encoder, like BERT; {name} is not")
            if layer > config.num_hidden_layers:
                raise TreewayError(
                    f"embedding.layer can be at most {config.num_hidden_layers} for {name}"
                )
            config.num_hidden_layers = layer
            self._tokenizer = transformers.AutoTokenizer.from_pretrained(
                name, trust_remote_code=False
            )
            self._model = transformers.AutoModel.from_pretrained(
                name, config=config, dtype=torch.float32, trust_remote_code=False
            ).eval()
        if torch.backends.mkldnn.is_available() and platform.machine() == "x86_64":
            # On AMD processors, oneDNN multiplies twice as fast as PyTorch's default library.
            with warnings.catch_warnings(action="ignore"):
                self._model = import_module("torch.utils.mkldnn").to_mkldnn(self._model)
        framed = self._tokenizer("a", return_special_tokens_mask=True)
        ids, special = framed["input_ids"], framed["special_tokens_mask"]
        self._before = ids[: special.index(0)]
        self._after = ids[len(ids) - special[::-1].index(0) :]
        positions = getattr(config, "max_position_embeddings", _LONGEST_WINDOW)
        longest = min(_LONGEST_WINDOW, self._tokenizer.model_max_length, positions)
        self.window: int = longest - len(self._before) - len(self._after)

    def pieces(self, words: Sequence[str]) -> list[list[int]]:
        # The space marks a word's start for the tokenizers that do not do so themselves.
        spaced = [" " + word for word in words]
        split = self._tokenizer(
            spaced, add_special_tokens=False, split_special_tokens=True, verbose=False
        )
        return list(split["input_ids"])

    def vectors(self, windows: Sequence[Sequence[int]]) -> list[Floats]:
        """Windows of about the same length are encoded together."""
        waiting = sorted(range(len(windows)), key=lambda number: -len(windows[number]))
        found: dict[int, Floats] = {}
        while waiting:
            size = max(1, _BATCH_PIECES // len(windows[waiting[0]]))
            batch, waiting = waiting[:size], waiting[size:]
            states = self._encode([[*self._before, *windows[n], *self._after] for n in batch])
            for number, state in zip(batch, states, strict=True):
                found[number] = state[len(self._before) :][: len(windows[number])]
        return [found[number] for number in range(len(windows))]

    def _encode(self, rows: list[list[int]]) -> Any:
        longest, pad = len(rows[0]), self._tokenizer.pad_token_id or 0
        ids = self._torch.tensor([row + [pad] * (longest - len(row)) for row in rows])
        mask = self._torch.tensor([[1] * len(row) + [0] * (longest - len(row)) for row in rows])
        with self._torch.inference_mode():
            return self._model(input_ids=ids, attention_mask=mask).last_hidden_state.numpy()


@contextmanager
def _loading(name: str, logging: Any) -> Iterator[None]:
    """Keep the library from listing the layers that were cut off, and put its errors in a line."""
    verbosity, bars = logging.get_verbosity(), logging.is_progress_bar_enabled()
    logging.set_verbosity_error()
    logging.disable_progress_bar()
    try:
        yield
    except (OSError, ValueError) as error:
        reason = str(error).strip().partition("\n")[0]
        raise TreewayError(
            f"the model {name} cannot be loaded ({reason}); set embedding.model to a Hugging Face "
            "model that this computer can reach, or to a folder that holds one"
        ) from None
    finally:
        logging.set_verbosity(verbosity)
        if bars:
            logging.enable_progress_bar()


class PieceEncoder(Protocol):
    window: int
    """The most pieces that can be encoded together."""

    def pieces(self, words: Sequence[str]) -> list[list[int]]:
        """The ids of each word's pieces, of which there may be none."""

    def vectors(self, windows: Sequence[Sequence[int]]) -> list[Floats]:
        """For each window, a row for each of its pieces."""


def similarities(corpus: Corpus, encoder: PieceEncoder) -> Iterator[Floats]:
    """Each pair's cosines, with a row for each source word. A word without pieces has NaN."""
    for block in map(corpus.take, corpus.shards(_BLOCK_TOKENS)):
        sources, targets = (word_vectors(text, encoder) for text in (block.source, block.target))
        for source, target in zip(sources, targets, strict=True):
            if source.shape[1] == target.shape[1]:
                yield source @ target.T
            else:
                yield np.full((len(source), len(target)), np.nan, np.float32)


def closeness(cosines: Sequence[Floats]) -> Iterator[Floats]:
    """The cosines on a scale that is the same for every model.

    On it, a source word's best match is 1 on average over the corpus, and the other words are 0.
    """
    best = others = 0.0
    rows = cells = 0
    for matrix in cosines:
        known = ~np.isnan(matrix)
        maxima = np.nanmax(matrix[known.any(axis=1)], axis=1)
        best += maxima.sum(dtype=float)
        others += np.nansum(matrix, dtype=float) - maxima.sum(dtype=float)
        rows += len(maxima)
        cells += int(known.sum()) - len(maxima)
    best /= max(rows, 1)
    gap = max(best - others / cells, _LEAST_GAP) if cells else 1.0
    return (1 + (matrix - np.float32(best)) / np.float32(gap) for matrix in cosines)


def word_vectors(text: Text, encoder: PieceEncoder) -> Iterator[Floats]:
    """For each sentence, the direction of the sum of each word's pieces."""
    sentences = [encoder.pieces(sentence.words) for sentence in text]
    windows = [_windows([*chain.from_iterable(words)], encoder.window) for words in sentences]
    encoded = iter(encoder.vectors([*chain.from_iterable(windows)]))
    for words, own in zip(sentences, windows, strict=True):
        pieces = np.concatenate([*islice(encoded, len(own))] or [np.zeros((0, 1), np.float32)])
        sums = np.zeros((len(words), pieces.shape[1]), np.float32)
        np.add.at(sums, np.repeat(np.arange(len(words)), [len(word) for word in words]), pieces)
        lengths = np.linalg.norm(sums, axis=1, keepdims=True)
        yield np.divide(sums, lengths, out=np.full_like(sums, np.nan), where=lengths > 0)


def _windows(pieces: list[int], longest: int) -> list[list[int]]:
    """The pieces in as few runs as fit the encoder, of about equal length."""
    cuts = np.linspace(0, len(pieces), -(-len(pieces) // longest) + 1).astype(int)
    return [pieces[start:end] for start, end in pairwise(cuts)]


@dataclass(frozen=True, kw_only=True)
class Embedding(Settings):
    """Contextual embeddings of a pretrained model, as a prior for `agreement` or `alone`.

    `model` is a Hugging Face name or a folder. It reads the words as they are written, whatever
    `fold_case` says.
    """

    name = "embedding"

    symmetrise: Symmetrisation = "union"
    model: str = "google-bert/bert-base-multilingual-cased"
    layer: int = 8
    alone: bool = False

    def align(self, corpus: Corpus) -> Links:
        if self.layer < 1:
            raise TreewayError(f"{self.name}.layer must be 1 or more, not {self.layer}")
        self.check_trees(corpus)
        return self.link(corpus, list(similarities(corpus, Encoder(self.model, self.layer))))

    def link(self, corpus: Corpus, cosines: Sequence[Floats]) -> Links:
        """The links, from each pair's matrix as `similarities` gives it."""
        odds = [_odds(matrix) for matrix in closeness(cosines)]
        if not self.alone:
            agreement = Agreement(
                symmetrise=self.symmetrise, cohesion=self.cohesion, fold_case=self.fold_case
            )
            return agreement.align_with_priors(corpus, [np.nan_to_num(m, nan=1) for m in odds])
        grid = Grid.of(corpus, self.fold_case)
        cells = np.concatenate([_mutual(matrix).T.ravel() for matrix in odds])
        by_target = grid.best_links(cells, _LEAST_ALONE)
        by_source = grid.reverse.best_links(grid.transpose(cells), _LEAST_ALONE)
        return self.combined(corpus, grid, by_target, by_source, cells)


def _odds(closeness: Floats) -> Floats:
    log_odds = np.clip(_SHARPNESS * (closeness - _NEUTRAL), -_MOST_LOG_ODDS, _MOST_LOG_ODDS)
    return np.asarray(np.exp(log_odds), np.float32)


def _mutual(odds: Floats) -> Floats:
    """The geometric mean of a link's share of its row and of its column."""
    odds = np.nan_to_num(odds)
    totals = np.sqrt(odds.sum(axis=0) * odds.sum(axis=1, keepdims=True))
    return np.asarray(np.divide(odds, totals, out=np.zeros_like(odds), where=totals > 0))
