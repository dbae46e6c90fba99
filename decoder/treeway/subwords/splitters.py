"""The ways to cut target words, each learnt from the training targets."""

import io
import unicodedata
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import accumulate, pairwise
from typing import Literal

from treeway.corpus.text import Text
from treeway.errors import TreewayError
from treeway.subwords.pieces import MARK, Splitter, is_letters

_LONGEST_WORD = 100


@dataclass(frozen=True)
class SubwordSettings:
    """These are the options `subwords.*`."""

    target: Literal["auto", "off", "bpe"] = "auto"
    """How target words are cut: a name in `SPLITTERS`. `auto` is `bpe` if many are seen once."""
    pieces: int = 2000
    """How many pieces `bpe` learns, besides single letters."""

    def __post_init__(self) -> None:
        if not 1 <= self.pieces <= 1_000_000:
            raise TreewayError("subwords.pieces must be from 1 to 1,000,000")


def counts_of(text: Text) -> dict[str, int]:
    """Of the words that may be cut."""
    counts = zip(text.vocabulary, text.word_counts().tolist(), strict=True)
    return {word: count for word, count in counts if count and is_letters(word)}


def byte_pairs(counts: Mapping[str, int], settings: SubwordSettings) -> Splitter:
    """Byte-pair encoding (Sennrich et al. 2016)."""
    from sentencepiece import SentencePieceProcessor, SentencePieceTrainer

    counts = {word: count for word, count in counts.items() if len(word) <= _LONGEST_WORD}
    if not counts:
        return lambda word: [word]
    model = io.BytesIO()
    SentencePieceTrainer.train(
        sentence_iterator=(f"{word}\t{count}" for word, count in counts.items()),
        input_format="tsv",
        model_writer=model,
        model_type="bpe",
        vocab_size=settings.pieces + len(set("".join(counts))) + 4,
        hard_vocab_limit=False,
        character_coverage=1.0,
        normalization_rule_name="identity",
        split_by_unicode_script=False,
        num_threads=1,
        minloglevel=2,
    )
    encoder = SentencePieceProcessor(model_proto=model.getvalue())

    def split(word: str) -> list[str]:
        ends = accumulate(map(len, encoder.encode(word, out_type=str)), initial=-1)  # After "▁".
        cuts = [0, *(at for at in ends if 0 < at < len(word) and _may_cut(word, at)), len(word)]
        return [MARK * (start > 0) + word[start:end] for start, end in pairwise(cuts)]

    return split


def _may_cut(word: str, at: int) -> bool:
    """A stem has a letter, and a letter keeps its combining marks."""
    return is_letters(word[:at]) and unicodedata.category(word[at])[0] != "M"


SPLITTERS: dict[str, Callable[[Mapping[str, int], SubwordSettings], Splitter]] = {"bpe": byte_pairs}
