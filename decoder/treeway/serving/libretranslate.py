"""The answers of LibreTranslate's protocol, as the values of their JSON."""

from collections.abc import Iterable, Sequence

from treeway.serving import limits
from treeway.serving.detection import Detected, Detector
from treeway.serving.engines import Engine, closeness, codes_of, engine_for, language_name
from treeway.serving.html import translate_html, visible_text
from treeway.serving.limits import Refusal
from treeway.serving.parameters import Parameters
from treeway.serving.texts import translate_text
from treeway.serving.turns import Work

_FORMATS = {"text": translate_text, "html": translate_html}
_WEBLATE_PROBE = (["test"], "en", "de")
"""Weblate saves a service's settings only if it answers this, whatever its languages are."""


class LibreTranslate:
    """A method that returns `Work` has checked its request, so that a bad one never waits."""

    def __init__(self, engines: Sequence[Engine]) -> None:
        self._engines = engines
        self._detector = Detector(engines)

    def languages(self) -> object:
        return [
            {**_named(code), "targets": [e.target for e in self._engines if e.source == code]}
            for code in codes_of(self._engines)
        ]

    def settings(self, needs_key: bool) -> object:
        first = self._engines[0]
        return {
            "charLimit": limits.MAX_CHARACTERS,
            "frontendTimeout": 500,
            "apiKeys": needs_key,
            "keyRequired": needs_key,
            "suggestions": False,
            "filesTranslation": False,
            "supportedFilesFormat": [],
            "language": {"source": _named(first.source), "target": _named(first.target)},
        }

    def detect(self, parameters: Parameters) -> object:
        best, *others = self._detector.detect(" ".join(parameters.texts()))
        return [best._asdict(), *(other._asdict() for other in others if other.confidence)]

    def translate(self, parameters: Parameters) -> Work[object]:
        texts, alternatives = parameters.texts(), parameters.alternatives()
        source, target = parameters.name("source"), parameters.name("target")
        if (format := parameters.name("format", "text")) not in _FORMATS:
            raise Refusal(400, f"{format} format is not supported; give text or html")
        detected = None
        if source.lower() == "auto":
            detected = self._source(map(visible_text, texts) if format == "html" else texts, target)
            source = detected.language
        engine = self._engine(texts, source, target)
        if engine and format == "html" and not engine.is_raw:
            raise Refusal(400, "html format is not supported by a model trained without --raw")

        def work() -> Work[object]:
            found, translate, n = [], _FORMATS[format], 1 + alternatives
            for text in texts:
                found.append((yield from translate(engine, text, n)) if engine else [text])
            answer: dict[str, Sequence[object]] = {"translatedText": [best for best, *_ in found]}
            if detected:
                answer["detectedLanguage"] = [detected._asdict()] * len(texts)
            if alternatives:
                answer["alternatives"] = [others for _, *others in found]
            return answer if parameters.is_list else {key: it[0] for key, it in answer.items()}

        return work()

    def _source(self, texts: Iterable[str], target: str) -> Detected:
        """One language for all the texts. In doubt, one that can be translated."""
        sources = [engine.source for engine in self._engines if closeness(target, engine.target)]
        return self._detector.detect(" ".join(texts), sources)[0]

    def _engine(self, texts: list[str], source: str, target: str) -> Engine | None:
        """None if the texts are their own translations."""
        try:
            return engine_for(self._engines, source, target)
        except Refusal:
            is_loaded = any(closeness(target, code) for code in codes_of(self._engines))
            is_same = is_loaded and closeness(source, target)
            if is_same or (texts, source, target) == _WEBLATE_PROBE:
                return None
            raise


def _named(code: str) -> dict[str, str]:
    return {"code": code, "name": language_name(code)}
