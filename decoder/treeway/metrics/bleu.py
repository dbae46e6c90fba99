"""BLEU and chrF of a whole test set, through sacrebleu."""

from dataclasses import dataclass
from os import PathLike

from sacrebleu.metrics.bleu import BLEU
from sacrebleu.metrics.chrf import CHRF

from treeway.errors import ArgumentError, checked
from treeway.formats.sentences import (
    GivenText,
    check_one_standard_input,
    check_same_length,
    sentences_of,
    text_name,
)

TOKENIZERS = ("none", "13a", "intl", "char", "zh")
"""Those of sacrebleu's tokenisers that need no download and no further package."""


@dataclass(frozen=True)
class Scores:
    """Scores and n-gram precisions run from 0 to 100. A signature records sacrebleu's settings."""

    bleu: float
    chrf: float
    precisions: tuple[float, ...]
    brevity_penalty: float
    hypothesis_length: int
    reference_length: int
    bleu_signature: str
    chrf_signature: str


@checked
def score(
    hypotheses: GivenText,
    *references: GivenText,
    tokenize: str = "none",
    encoding: str | None = None,
) -> Scores:
    """Score translations against one or more sets of references: files, or lists of sentences.

    Text is taken as tokenised unless `tokenize` names a tokeniser.
    """
    check_tokenizer(tokenize)
    if not references:
        raise ArgumentError("references is missing; scoring needs at least one set of them")
    texts = {"hypotheses": hypotheses} | {f"references[{n}]": t for n, t in enumerate(references)}
    check_one_standard_input(text for text in texts.values() if isinstance(text, str | PathLike))
    lines, *wanted = (lines_of(text, argument, encoding) for argument, text in texts.items())
    name, *names = (text_name(text, argument) for argument, text in texts.items())
    for other, sentences in zip(names, wanted, strict=True):
        check_same_length(other, len(sentences), name, len(lines))
    if not lines:
        raise ArgumentError(f"{name} is empty, so there is nothing to score")
    bleu_metric, chrf_metric = BLEU(tokenize=tokenize, force=True), CHRF()
    bleu = bleu_metric.corpus_score(lines, wanted)
    chrf = chrf_metric.corpus_score(lines, wanted)
    return Scores(
        bleu=bleu.score,
        chrf=chrf.score,
        precisions=tuple(bleu.precisions),
        brevity_penalty=bleu.bp,
        hypothesis_length=bleu.sys_len,
        reference_length=bleu.ref_len,
        bleu_signature=str(bleu_metric.get_signature()),
        chrf_signature=str(chrf_metric.get_signature()),
    )


def lines_of(text: GivenText, argument: str, encoding: str | None) -> list[str]:
    """A string a sentence, with the words as they are written."""
    return [" ".join(one.words) for one in sentences_of(text, argument, encoding, surface=True)]


def check_tokenizer(tokenize: str) -> None:
    if tokenize not in TOKENIZERS:
        raise ArgumentError(f"--tokenize takes one of {', '.join(TOKENIZERS)}, not {tokenize!r}")
