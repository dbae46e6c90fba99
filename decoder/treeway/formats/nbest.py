"""Translations with their scores, as Moses's n-best lists and as JSON lines; their trees."""

import json
import re
from collections.abc import Sequence

from treeway.corpus.escapes import escape
from treeway.corpus.sentence import Sentence
from treeway.errors import TreewayError
from treeway.formats.conllu import format_conllu
from treeway.search.translation import Step, Translation


def format_nbest(number: int, translation: Translation) -> str:
    """One line, without its end. Moses's tools cut at `|||` even inside a word."""
    words = re.sub(r"\|{3,}", lambda bars: escape(bars[0]), translation.text)
    features = " ".join(
        f"{name}= {' '.join(map(_number, values))}" for name, values in translation.features.items()
    )
    return f"{number} ||| {words} ||| {features} ||| {_number(translation.score)}"


def format_json(number: int, translations: Sequence[Translation], *, with_list: bool) -> str:
    """The best translation as one object; `with_list` adds all of them under "nbest"."""
    listed = list(map(_record, translations))
    record = {"sentence": number, **listed[0], **({"nbest": listed} if with_list else {})}
    return json.dumps(record, ensure_ascii=False)


def format_tree(number: int, translation: Translation) -> str:
    """The CoNLL-U block of an explained translation, without the blank line that ends it."""
    if translation.words and translation.tree is None:
        raise TreewayError(
            f"sentence {number + 1:,} has no target tree: only the system lin2004 builds one, and "
            "with --raw only under --set raw.remember=false; or leave out --conllu"
        )
    block = format_conllu(translation.tree or Sentence(()), number + 1, translation.text)
    return block.removesuffix("\n")


def _record(translation: Translation) -> dict[str, object]:
    return {
        "translation": translation.text,
        "score": translation.score,
        "features": translation.features,
        "words": translation.words,
        "links": translation.links,
        "derivation": list(map(_step_record, translation.steps)),
    }


def _step_record(step: Step) -> dict[str, object]:
    """Most features are 0 in any one step, and those are left out."""
    features = {name: values for name, values in step.features.items() if any(values)}
    return {**vars(step), "features": features}


def _number(value: float) -> str:
    return f"{value + 0.0:.6g}"  # The sum turns -0 into 0.
