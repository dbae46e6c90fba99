"""Translates the empty entries of a PO or XLIFF catalogue."""

import re
from collections.abc import Iterable
from functools import partial

from treeway.arguments import checked
from treeway.errors import TreewayError
from treeway.files.atomic import check_outputs, replacing_file
from treeway.files.streams import FilePath
from treeway.formats.localisation.catalogues import filled_catalogue
from treeway.formats.localisation.entries import Message
from treeway.parallel.workers import parallel_map
from treeway.progress import notice, task
from treeway.translation.translator import MAX_WORDS, TooLong, Translator

_BATCH = 25


@checked
def translate_catalogue(
    model: Translator,
    catalogue: FilePath,
    output: FilePath,
    *,
    encoding: str | None = None,
    jobs: int | None = 1,
) -> None:
    """Write a PO, POT or XLIFF file to `output`, with its empty entries filled and marked.

    The model must have been trained with `raw`. `jobs=None` uses all cores.
    """
    if (languages := model._preprocessor.languages) is None:
        raise TreewayError(
            "a catalogue holds ordinary text, but this model is for tokenised text; "
            "train it with --raw SOURCE_LANG TARGET_LANG"
        )
    check_outputs([output], [catalogue])
    with replacing_file(output) as out:
        translate = partial(_translate_all, model, jobs)
        out.buffer.write(filled_catalogue(catalogue, languages, translate, encoding))


def _translate_all(
    model: Translator, jobs: int | None, messages: Iterable[Message]
) -> dict[Message, str]:
    distinct = list(dict.fromkeys(messages))
    batches = [distinct[start : start + _BATCH] for start in range(0, len(distinct), _BATCH)]
    translations: dict[Message, str] = {}
    with task("Translating", len(distinct)) as advance:
        answers = parallel_map(partial(_translate_batch, model), batches, jobs)
        for batch, found in zip(batches, answers, strict=True):
            translations |= found
            advance(len(batch))
    if left := len(distinct) - len(translations):
        notice(f"{left:,} text(s) have over {MAX_WORDS:,} words, and stay untranslated")
    return translations


def _translate_batch(model: Translator, messages: list[Message]) -> dict[Message, str]:
    translations = {}
    for message in messages:
        try:
            translations[message] = _translation(model, message)
        except TooLong:
            continue
    return translations


def _translation(model: Translator, message: Message) -> str:
    """Where the whole would break the file's syntax, the text between codes goes piece by piece."""
    whole = _with_margins(model, message.text)
    if message.codes is None or message.allows(whole):
        return whole
    parts = re.split(f"({message.codes.pattern})", message.text)
    parts[::2] = (_with_margins(model, piece) for piece in parts[::2])
    pieced = "".join(parts)
    return pieced if message.allows(pieced) else message.text


def _with_margins(model: Translator, text: str) -> str:
    """Gettext refuses a translation that gains or loses a newline at either end."""
    if not (core := text.strip()):
        return text
    before, _, after = text.partition(core)
    return before + (model.translate(core).strip() or core) + after
