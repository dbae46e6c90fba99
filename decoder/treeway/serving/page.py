"""The server's page: a form, and the account of the sentence that it sent. It has no script."""

from collections.abc import Sequence
from dataclasses import dataclass

from treeway.reports.explanation.accounts import Account
from treeway.reports.explanation.explain import account_of
from treeway.reports.explanation.page import render_explaining
from treeway.serving.engines import Engine, engine_for, language_name
from treeway.serving.limits import SENTENCE_CHARACTERS, check_size
from treeway.serving.parameters import Parameters
from treeway.serving.turns import Work

_ALTERNATIVES = 4


@dataclass(frozen=True)
class Page:
    engines: Sequence[Engine]
    needs_key: bool

    def explained(self, form: Parameters) -> Work[str]:
        sentence = " ".join(form.texts())
        check_size(len(sentence), SENTENCE_CHARACTERS, "characters")
        source, _, target = form.name("pair").partition(":")
        model = engine_for(self.engines, source, target).model
        yield
        return self.filled(form, account=account_of(model, 1, sentence, _ALTERNATIVES))

    def filled(self, form: Parameters, account: Account | None = None, problem: str = "") -> str:
        return render_explaining(
            "server.html",
            pairs={
                f"{e.source}:{e.target}": f"{language_name(e.source)} → {language_name(e.target)}"
                for e in self.engines
            },
            needs_key=self.needs_key,
            limit=SENTENCE_CHARACTERS,
            form={key: value for key, value in form.given.items() if isinstance(value, str)},
            account=account,
            problem=problem,
        )
