"""What the trials of the five papers share: a gain with its interval, and the verdict on it."""

from collections.abc import Sequence

from eval.measuring import table_header, table_row
from treeway.metrics.statistics import Estimate, estimate, significance
from treeway.metrics.summed import Metric


def verdict(low: float, high: float, claimed: float) -> str:
    """On a paper's `claimed` gain, from the 95% interval of ours. A gain is above 0."""
    if low > 0:
        return "holds" if high >= claimed else "holds, but is smaller"
    if high >= 0 and high - low > claimed:
        return "not testable on this data"
    return "does not hold"


def claims_header() -> None:
    table_header("claim", "paper's gain", "from", "to", "gain", "95% interval", "verdict")


def judge(
    claim: str, claimed: float | None, old: Estimate, new: Estimate, *, errors: bool = False
) -> None:
    """Print a row. With `errors`, a fall is the gain. What no paper claims gets no verdict."""
    higher, lower = (old, new) if errors else (new, old)
    low, high = significance(higher, lower).interval
    table_row(
        claim,
        "" if claimed is None else f"{claimed:+.2f}",
        f"{old.value:.2f}",
        f"{new.value:.2f}",
        f"{higher.value - lower.value:+.2f}",
        f"{low:+.2f} to {high:+.2f}",
        "" if claimed is None else verdict(low, high, claimed),
    )


def bleu(references: Sequence[str], *runs: Sequence[str]) -> Estimate:
    """The mean of a system's runs, each of which has a translation for each reference."""
    metric = Metric("BLEU")
    return estimate(metric, [metric.statistics(run, references) for run in runs])
