"""BLEU and chrF of a whole test set, through sacrebleu."""

from collections.abc import Sequence
from dataclasses import dataclass

from sacrebleu.metrics.bleu import BLEU
from sacrebleu.metrics.chrf import CHRF

from treeway.errors import TreewayError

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


def score(hypotheses: Sequence[str], *references: Sequence[str], tokenize: str = "none") -> Scores:
    """Score translations against one or more sets of references, each with a string a sentence.

    Text is taken as tokenised unless `tokenize` names a tokeniser.
    """
    check_pairing(hypotheses, references)
    check_tokenizer(tokenize)
    bleu_metric, chrf_metric = BLEU(tokenize=tokenize, force=True), CHRF()
    bleu = bleu_metric.corpus_score(hypotheses, references)
    chrf = chrf_metric.corpus_score(hypotheses, references)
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


def check_tokenizer(tokenize: str) -> None:
    if tokenize not in TOKENIZERS:
        raise TreewayError(f"--tokenize takes one of {', '.join(TOKENIZERS)}, not {tokenize!r}")


def check_pairing(hypotheses: Sequence[str], references: Sequence[Sequence[str]]) -> None:
    """sacrebleu silently scores lists of unequal length."""
    if not references:
        raise TreewayError("scoring needs at least one set of references")
    for sentences in (hypotheses, *references):
        if isinstance(sentences, str) or not all(isinstance(one, str) for one in sentences):
            raise TreewayError("hypotheses and references must be lists with a string a sentence")
        if len(sentences) != len(hypotheses):
            raise TreewayError(
                f"there are {len(hypotheses):,} hypotheses but {len(sentences):,} references; "
                "they must pair up one to one"
            )
    if not hypotheses:
        raise TreewayError("there are no sentences to score")
