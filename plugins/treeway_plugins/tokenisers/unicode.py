"""Words by Unicode's classes, and learnt pieces where a script has no spaces."""

import io
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import accumulate, islice, pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

import treeway

if TYPE_CHECKING:
    import regex

_SPACELESS = r"[\p{Han}\p{Hiragana}\p{Katakana}\p{Yi}\p{Line_Break=Complex_Context}ーｰﾞﾟ]"
_CLAUSAL = r"\p{Line_Break=Complex_Context}"
"""Thai and its neighbours, where a space is punctuation."""
_EXTENDER = r"[\p{M}\u200c\u200d\p{Emoji_Modifier}]"
_LETTER = rf"[[\p{{L}}\p{{N}}\p{{M}}\u200c\u200d]--{_SPACELESS}]"
_ELIDING = ("fr", "it", "ca", "oc")
"""The languages that write *l'eau*."""
_LETTERS_A_PIECE = 70
"""One piece is learnt for so many letters. With more, a small corpus would learn whole clauses."""
_WORDS_A_HYPHEN = 100
"""Where hyphens are more common, they make new compounds, whose parts are worth learning."""
_WORDS_A_GLOTTAL = 100
"""Where more words end in an apostrophe that closes no quote, it is a letter: Bribri's *ye'*."""
_MAX_PIECE = 6
_MAX_RUN = 500
_MAX_RUNS = 300_000
"""Pieces are learnt from so many runs of letters, each cut to at most `_MAX_RUN`."""

_RUN = rf"{_SPACELESS} (?: {_SPACELESS} | {_EXTENDER} ){{0,{_MAX_RUN}}}+"
_TOKEN = rf"""
    (?P<run> {_RUN} )
    | (?P<space> (?<={_CLAUSAL}) [ ] (?=[ ]*+{_CLAUSAL}) )
    | (?P<word>
        # A sign, and a number in groups of three digits or else letters.
        (?: (?<![^\s(\[]) [-+−] (?=\d) )?
        (?: (?<![.,]) \d{{1,3}} (?: [ \u00a0\u202f] \d{{3}} (?!\d) )++ | {_LETTER} ) {_LETTER}*+
        # Marks that join, each with more letters: well-known, 3,5, EU:n, AT&T, snake_case.
        (?: (?: [-‐‑.·'״׳՚՛՜՞՟] | (?<=\p{{Hebrew}}) " (?=\p{{Hebrew}})
            | (?<=\d) [,:/–٫٬] (?=\d) | (?<=\p{{L}}|\d) : (?=\p{{Ll}})
            | (?<=\p{{Lu}}) & (?=\p{{Lu}}) | _++ | (?<=\p{{Mongolian}}) [\u180e\u202f] )
          {_LETTER}++ )*+
        # Marks that end a word: some of Hebrew and Armenian, and those of C++ and C sharp.
        (?: [׳՚՛՜՞] | (?<=\b\p{{Lu}}) (?: \+\+ | \# ) )? )
    # An ellipsis, a dash, a flag, a repeated sign, or any other one character or emoji.
    | \.{{2,}}+ | -{{2,}}+ | \p{{Regional_Indicator}}{{2}}
    | (?P<sign> [^\w\s.,;:!?"'()\[\]«»“”] | _ ) (?P=sign)++ {_EXTENDER}*+
    | \S (?: \u200d \p{{Extended_Pictographic}} | {_EXTENDER} )*+"""
_PATTERNS = {
    "run": _RUN,
    "grapheme": r"\X",
    "token": _TOKEN,
    "hyphen": r"(?<=[\p{L}\p{M}]{2}) (-) (?=\p{L}[\p{L}\p{M}])",
    "glottal": r"(?<=[\p{L}\p{M}]) ['’] (?![\p{L}\p{N}])",
    "quote": r"(?<![\p{L}\p{M}\p{N}]) ['‘‚] (?=\S)",
    "clitic": r"(?i) (?<=\p{L}) (?: n't | '(?: s | re | ve | ll | d | m ) ) $",
    "elided": r"(?i) (?: [cdjlmnst] | \p{L}{0,7} (?: qu | ll | un | st ) ) ' (?=\p{L})",
    "initials": r"(?: \p{L}{1,2} \. )++ \p{L}{1,2}",
    "full stop": r"\.(?: \s++ (?P<first> \S ) | (?P<first> [,;:)] ) )?",
}


@cache
def _pattern(name: str) -> "regex.Pattern[str]":
    import regex  # Every command loads the plugins, and most need no tokeniser.

    return regex.compile(_PATTERNS[name], regex.X | regex.V1)


class UnicodeTokeniser:
    """Words of any script, with sentencepiece for those that have no spaces.

    `pieces` is the most that sentencepiece learns besides single letters.
    """

    name = "unicode"
    deterministic = True

    def __init__(self, pieces: int = 8000) -> None:
        if pieces < 1:
            raise treeway.TreewayError("unicode.pieces must be positive")
        self._pieces = pieces
        self._abbreviations: frozenset[str] = frozenset()
        self._cuts_hyphens = self._has_glottals = False
        self._segmenter: Any = None

    def fit(self, lines: Iterable[str], language: str) -> treeway.Arrays:
        """Text whose words already stand apart is left so."""
        runs: list[str] = []
        spaces = words = hyphens = glottals = quotes = 0
        for line in lines:
            words += line.count(" ") + 1
            hyphens += len(_pattern("hyphen").findall(line)) if "-" in line else 0
            if "'" in line or "’" in line:
                glottals += len(_pattern("glottal").findall(line))
                quotes += len(_pattern("quote").findall(line))
            if line.isascii():
                continue
            found = list(islice(_pattern("run").finditer(line), _MAX_RUNS - len(runs)))
            runs += [run[0] for run in found]
            spaces += sum(line[a.end() : b.start()] == " " for a, b in pairwise(found))
        letters = sum(map(len, runs))
        size = min(self._pieces, letters // _LETTERS_A_PIECE)
        # Short runs, mostly with one space between them, are words already.
        is_segmented = 2 * spaces > len(runs) and letters < 6 * len(runs)
        model = b"" if is_segmented or not runs else _learnt_pieces(runs, size)
        return {
            "abbreviations": np.array(" ".join(_abbreviations(language))),
            "hyphens": np.array(hyphens * _WORDS_A_HYPHEN > words),
            "glottals": np.array(glottals > 2 * quotes + max(words / _WORDS_A_GLOTTAL, 10)),
            "pieces": np.frombuffer(model, np.uint8),
        }

    def load(self, state: treeway.Arrays) -> None:
        self._abbreviations = frozenset(str(state["abbreviations"]).split())
        self._cuts_hyphens = bool(state["hyphens"])
        self._has_glottals = bool(state.get("glottals", False))
        if state["pieces"].size:
            from sentencepiece import SentencePieceProcessor

            self._segmenter = SentencePieceProcessor(model_proto=state["pieces"].tobytes())

    def tokenise(self, text: str, language: str) -> Iterator[str]:
        at, tokens = 0, _pattern("token")
        while match := tokens.search(text, at):
            token, at = match[0], match.end()
            if match["run"] and self._segmenter:
                yield from self._segmented(token)
            elif match["word"]:
                if self._has_glottals and _pattern("glottal").match(text, at):
                    token, at = token + text[at], at + 1
                if text.startswith(".", at) and self._takes_full_stop(token, text, at, language):
                    token, at = token + ".", at + 1
                is_cut = self._cuts_hyphens and "-" in token
                for part in _pattern("hyphen").split(token) if is_cut else [token]:
                    yield from _without_clitics(part, language) if "'" in part else [part]
            elif self._segmenter or not match["space"]:
                yield token

    def _takes_full_stop(self, word: str, text: str, at: int, language: str) -> bool:
        """An abbreviation does, and any word before one in lower case."""
        match = _pattern("full stop").match(text, at)
        if text.startswith("..", at) or not match:
            return False
        if _pattern("initials").fullmatch(word):
            return True
        following = match["first"] or ""
        if word in self._abbreviations or (len(word) > 1 and word.title() in self._abbreviations):
            return bool(following)
        return following.islower() and len(word) <= 4

    def _segmented(self, run: str) -> Iterator[str]:
        """No cut falls inside a grapheme."""
        cuts = set(accumulate(map(len, self._segmenter.encode(run, out_type=str))))
        start = 0
        for grapheme in _pattern("grapheme").finditer(run):
            if (end := grapheme.end()) in cuts or end == len(run):
                yield run[start:end]
                start = end


def _without_clitics(word: str, language: str) -> Iterator[str]:
    """As treebanks have them: *do n't*, *l' eau*."""
    start = 0
    if language == "en" and (clitic := _pattern("clitic").search(word)):
        yield word[: (start := clitic.start())]
    while language in _ELIDING and (elided := _pattern("elided").match(word, start)):
        yield elided[0]
        start = elided.end()
    yield word[start:]


def _abbreviations(language: str) -> list[str]:
    """Moses's list for the language, or else that for English."""
    from sacremoses.corpus import NonbreakingPrefixes

    lists = NonbreakingPrefixes()
    known = language if language in lists.available_langs else "en"
    return sorted({line for line in lists.words(known) if line and "#" not in line})


def _learnt_pieces(runs: list[str], size: int) -> bytes:
    from sentencepiece import SentencePieceTrainer

    model = io.BytesIO()
    SentencePieceTrainer.train(
        sentence_iterator=iter(runs),
        model_writer=model,
        vocab_size=size + len(set("".join(runs))) + 3,
        hard_vocab_limit=False,
        character_coverage=1.0,
        normalization_rule_name="identity",
        add_dummy_prefix=False,
        max_sentencepiece_length=_MAX_PIECE,
        num_threads=1,
        minloglevel=2,
    )
    return model.getvalue()
