"""`treeway.explain`: the library's way to an explanation."""

from dataclasses import dataclass, replace
from html import escape

from treeway.arguments import checked
from treeway.corpus.projection import lift
from treeway.corpus.sentence import Sentence
from treeway.corpus.text import Text
from treeway.errors import TreewayError
from treeway.files.atomic import replacing_file
from treeway.files.streams import FilePath
from treeway.reports.explanation.accounts import Account, Derivation
from treeway.reports.explanation.page import as_page, derivation_picture
from treeway.reports.explanation.terminal import as_text
from treeway.reports.pictures.canvas import Picture
from treeway.search.forest_decoder import ForestDecoder
from treeway.translation.translator import Translator

MAX_RUNNERS_UP = 100


@dataclass(frozen=True, repr=False)
class Explanation:
    """How a translation came about. It prints as text, and shows its page in a notebook."""

    _account: Account

    @property
    def picture(self) -> Picture:
        """The source tree, with the rule behind each word."""
        return derivation_picture(self._account.derivation)

    def save(self, path: FilePath) -> None:
        """Write the page."""
        with replacing_file(path) as file:
            file.write(as_page([self._account]))

    def __repr__(self) -> str:
        return as_text(self._account)

    def _repr_html_(self) -> str:
        # In a frame, the page's styles leave the notebook alone.
        page, size = escape(as_page([self._account])), "width:100%;height:42rem;resize:vertical"
        return f'<div><iframe sandbox style="{size};border:0" srcdoc="{page}"></iframe></div>'


@checked
def explain(model: Translator, sentence: Sentence | str, *, runners_up: int = 4) -> Explanation:
    """The rules and scores behind one sentence's translation, and the next best translations."""
    return Explanation(account_of(model, 1, sentence, runners_up))


def account_of(model: Translator, number: int, sentence: Sentence | str, others: int) -> Account:
    if not 0 <= others <= MAX_RUNNERS_UP:
        raise TreewayError(f"0 to {MAX_RUNNERS_UP} runners-up can be shown, not {others}")
    source = model.prepare(sentence)
    best, *rest = model.nbest(source, 1 + others, explain=True)
    if source.heads:
        source = replace(source, heads=lift(Text.from_sentences([source]))[0].heads)
    derivation, decoder = Derivation(source, best), model._decoder
    if not isinstance(decoder, ForestDecoder):
        return Account(number, derivation, rest, {"cover": {"cover": 1.0}})
    features = decoder.features
    stateful = features.scoring("edges")
    return Account(number, derivation, rest, features.weights(decoder.weights), stateful)
