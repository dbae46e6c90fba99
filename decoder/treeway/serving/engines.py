"""The loaded models, and the one that a request's language codes mean."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from babel import Locale, UnknownLocaleError
from babel.core import get_global

from treeway.errors import TreewayError
from treeway.formats.localisation.entries import normal_tag, primary_language
from treeway.model.folder import ModelFolder
from treeway.serving.limits import Refusal
from treeway.translation.translator import Translator

_CODE = r"[A-Za-z]{2,3}(?:[-_][A-Za-z0-9]{2,8})*"
_NAMED = re.compile(rf"({_CODE}):({_CODE})=(.+)", re.DOTALL)


@dataclass(frozen=True)
class Engine:
    source: str
    target: str
    model: Translator
    source_words: Iterable[str]
    target_words: Iterable[str]
    """What languages are detected by."""

    @property
    def is_raw(self) -> bool:
        return self.model._is_raw


def load_engines(arguments: Iterable[str], load: Callable[[Path], Translator]) -> list[Engine]:
    """Each argument is a model's path, or `SOURCE:TARGET=PATH`."""
    engines, paths = [], dict[tuple[str, str], str]()
    for argument in arguments:
        named = _NAMED.fullmatch(argument)
        path = named[3] if named else argument
        model = load(file := Path(path).expanduser())
        if not (languages := (named[1], named[2]) if named else model._preprocessor.languages):
            raise TreewayError(
                f"{path} was trained without --raw, so its languages are unknown; "
                f"name them, as in en:fr={path}"
            )
        source, target = (code.replace("_", "-") for code in languages)
        if (pair := (normal_tag(source), normal_tag(target))) in paths:
            raise TreewayError(
                f"{paths[pair]} and {path} both translate {source} to {target}; serve one, or "
                f"give one a variant's code, as in {source}:{primary_language(target)}-XX={path}"
            )
        _try_out(model, path)
        paths[pair] = path
        engines.append(Engine(source, target, model, *_words_of(model, file)))
    return engines


def _try_out(model: Translator, path: str) -> None:
    """This loads the parser, and finds a model that cannot take text before any client does."""
    try:
        model.translate("a")
    except TreewayError as error:
        raise TreewayError(f"{path} cannot be served: {error}") from None


def _words_of(model: Translator, path: Path) -> tuple[Iterable[str], Iterable[str]]:
    """Pieces would pass for short words of any language. With `--raw`, the truecaser has words."""
    symbols, languages = model._decoder.symbols, model._preprocessor.languages
    if symbols.has_pieces and languages:
        return symbols.source, ModelFolder(path).read_target_casing(languages.target).forms
    return symbols.source, symbols.target


def engine_for(engines: Sequence[Engine], source: str, target: str) -> Engine:
    fitting = [e for e in engines if closeness(source, e.source) and closeness(target, e.target)]
    if not fitting:
        pairs = ", ".join(f"{engine.source} to {engine.target}" for engine in engines)
        raise Refusal(400, f"{source} to {target} is not supported; this server has {pairs}")
    return max(fitting, key=lambda e: (closeness(target, e.target), closeness(source, e.source)))


def closeness(asked: str, own: str) -> int:
    """`de` serves `de-DE`, and less well the other way round. At 0, `own` does not serve.

    That is so between two regions, as `pt-PT` and `pt-BR`, and two scripts, as `zh-TW` and `zh`.
    """
    asked, own = normal_tag(asked), normal_tag(own)
    if asked == own:
        return 3
    if _script(asked) != _script(own):
        return 0
    return 2 if asked.startswith(f"{own}-") else int(own.startswith(f"{asked}-"))


def _script(tag: str) -> str:
    """The script that a tag names, or else the likeliest for its language and region in CLDR."""
    language, *rest = tag.split("-")
    likely = get_global("likely_subtags")
    for key in (f"{language}_{''.join(rest[:1]).upper()}", language):
        rest += likely.get(key, "").lower().split("_")
    return next((part for part in rest if len(part) == 4 and part.isalpha()), "")


def codes_of(engines: Sequence[Engine]) -> list[str]:
    """Every language, the sources first."""
    return list(dict.fromkeys([*(e.source for e in engines), *(e.target for e in engines)]))


def language_name(code: str) -> str:
    try:
        return Locale.parse(code, sep="-").english_name or code
    except (ValueError, UnknownLocaleError):
        return code
