"""Gettext's PO and POT: what their entries mean, and how the empty ones are filled in place."""

import re
from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from itertools import chain

from treeway.files.lines import line_error
from treeway.formats.localisation.entries import (
    UNNAMED_SOURCE,
    UNNAMED_TARGET,
    Entry,
    Filled,
    Languages,
    Message,
    Status,
    Translate,
    notice_other_language,
    primary_language,
)
from treeway.formats.localisation.plurals import ENGLISH, MAX_FORMS, PluralForms
from treeway.formats.localisation.po_syntax import (
    PoEntry,
    Token,
    format_field,
    format_strings,
    parse_entries,
)
from treeway.progress import notice

_PERCENT = r"%(?:\([^()%]*\)|\{\w+\})?[-+#'\d$.* ]{0,30}(?:<\w+>|(?:hh?|ll?|[Lqjzt])?[a-zA-Z%])|%"
_BRACE = r"\{\{|\}\}|\{(?:[^{}]|\{[^{}]*+\})*+\}|[{}]"
_DIRECTIVES = {
    **dict.fromkeys(["python-brace", "perl-brace", "csharp", "java", "c++", "rust"], _BRACE),
    **dict.fromkeys(["qt", "qt-plural", "kde", "kde-kuit", "ycp", "smalltalk"], r"%L?(?:\d+|n)"),
    **dict.fromkeys(["lisp", "scheme"], r"~[\d,:@#']{0,30}.?"),
    "python": _PERCENT.replace("$", ""),  # It cannot number its arguments.
    "sh": r"\$(?:\{\w+\}|\w*)",
}
"""What `msgfmt -c` compares, by an entry's format flag. All other formats are like printf's."""
_NAMED = re.compile(r"%\(|%\{|%\d+\$|%L?\d+$|\{\w|\$|%%|\{\{|\}\}")
_UTF_8 = "text/plain; charset=UTF-8"


def parse_po(texts: Iterable[str], name: str) -> Iterator[Entry]:
    """A plural entry gives its singular and its commonest plural, or the only form that it has."""
    fields: Mapping[str, str] = {}
    forms = ENGLISH
    for entry in parse_entries(texts, name):
        if entry.is_header:
            fields = _fields(entry)
            forms = PluralForms.parse(fields.get("plural-forms", "")) or ENGLISH
            continue
        sources, targets = [entry["msgid"]], entry.translations
        status = Status.FUZZY if "fuzzy" in entry.flags else Status.TRANSLATED
        if not targets or not all(targets):
            status = Status.UNTRANSLATED if targets else Status.OBSOLETE
        if "msgid_plural" in entry.strings:
            singular, plural = (min(it, len(targets) - 1) for it in (forms.singular, forms.plural))
            by_form = {singular: entry["msgid"], plural: entry["msgid_plural"]}
            sources, targets = list(by_form.values()), [targets[form] for form in by_form]
        source = fields.get("x-source-language") or UNNAMED_SOURCE
        yield Entry(status, {source: sources, fields.get("language") or UNNAMED_TARGET: targets})


def fill_po(text: str, name: str, languages: Languages, translate: Translate) -> Filled:
    entries = [entry for entry in parse_entries([text], name) if entry.strings]
    header = next((entry for entry in entries if entry.is_header), None)
    entries = [entry for entry in entries if not entry.is_header]
    fields, forms = _completed_header(header, entries, name, languages)
    wanted = [
        (entry, _messages(entry, forms))
        for entry in entries
        if entry["msgid"] and not any(entry.translations)
    ]
    if partial := sum(any(it.translations) and not all(it.translations) for it in entries):
        notice(f"{name}: {partial:,} plural(s) have only some of their forms, and stay so")
    translations = translate(chain.from_iterable(messages for _, messages in wanted))
    changes, filled = list(_header_changes(header, fields, text)), 0
    for entry, messages in wanted:
        if all(message in translations for message in messages):
            changes += _entry_changes(entry, [translations[it] for it in messages])
            filled += 1
    return Filled(_changed(text, changes), filled, len(wanted))


def declaring_utf8(text: str, name: str) -> str:
    header = next(entry for entry in parse_entries([text], name) if entry.is_header)
    return _changed(text, _header_changes(header, {"Content-Type": _UTF_8}, text))


def _fields(header: PoEntry | None) -> dict[str, str]:
    lines = (line.partition(":") for line in (header["msgstr"] if header else "").split("\n"))
    return {key.strip().lower(): value.strip() for key, _, value in lines}


def _completed_header(
    header: PoEntry | None, entries: list[PoEntry], name: str, languages: Languages
) -> tuple[dict[str, str], PluralForms]:
    """The fields that a template leaves open, and the plural forms that then hold."""
    old, new = _fields(header), {}
    language, formula = old.get("language"), old.get("plural-forms", "")
    untouched = not any(any(entry.translations) for entry in entries)
    if language and not (untouched and primary_language(language) == languages.source):
        notice_other_language(name, "target", language, languages.target)
    elif untouched:
        new["Language"] = language = languages.target
    if source := old.get("x-source-language"):
        notice_other_language(name, "source", source, languages.source)
    if not re.search(r"charset=(?!CHARSET)\w", old.get("content-type", "")):
        new["Content-Type"] = _UTF_8

    forms = PluralForms.parse(formula)
    has_plurals = any("msgid_plural" in entry.strings for entry in entries)
    if header and has_plurals and not forms and formula and "INTEGER" not in formula:
        problem = f"Plural-Forms is no formula for 1 to {MAX_FORMS} forms; mend or remove it"
        raise line_error(name, header.line, problem)
    # Some tools give a template the plural forms of its source.
    if (has_plurals or formula) and (not forms or ("Language" in new and forms == ENGLISH)):
        own = PluralForms.of(primary_language(language or languages.target))
        if own != forms:
            forms, new["Plural-Forms"] = own, own.text
    return new, forms or ENGLISH


def _messages(entry: PoEntry, forms: PluralForms) -> list[Message]:
    """The source of each form."""
    kinds = [flag.removesuffix("-format") for flag in entry.flags if flag.endswith("-format")]
    directives = _pattern(*sorted(kind for kind in kinds if not kind.startswith("no-")))

    def message(text: str) -> Message:
        found = directives.findall(text) if directives else []
        return Message(text, directives, ordered=not all(map(_NAMED.match, found)))

    if "msgid_plural" not in entry.strings:
        return [message(entry["msgid"])]
    messages = [message(entry["msgid_plural"] or entry["msgid"])] * forms.count
    if forms.singular != forms.plural and _singular_serves(entry, forms, directives):
        messages[forms.singular] = message(entry["msgid"])
    return messages


@cache
def _pattern(*kinds: str) -> re.Pattern[str] | None:
    patterns = dict.fromkeys(_DIRECTIVES.get(kind, _PERCENT) for kind in kinds)
    return re.compile("|".join(patterns)) if kinds else None


def _singular_serves(
    entry: PoEntry, forms: PluralForms, directives: re.Pattern[str] | None
) -> bool:
    """Every form gets the plural's arguments, so *one file* is not always a source for *1 file*."""
    pattern = directives or _pattern("c", "python-brace")
    assert pattern
    singular, plural = (pattern.findall(entry[keyword]) for keyword in ("msgid", "msgid_plural"))
    if all(map(_NAMED.match, plural)):
        spared = set(plural) - set(singular)
        return set(singular) <= set(plural) and (not spared or forms.singular_is_one)
    may_omit = forms.singular_is_one and "python-format" not in entry.flags
    return singular == (plural[: len(singular)] if may_omit else plural)


def _entry_changes(entry: PoEntry, translations: list[str]) -> Iterator[Token]:
    if "fuzzy" not in entry.flags:
        if flags := [line for line in entry.flag_lines if line.text.startswith("#,")]:
            last = flags[-1]  # Gettext forgets the flags of earlier lines.
            yield Token(last.start, last.start + 2, "#, fuzzy" + "," * bool(last.text[2:].strip()))
        else:
            previous = (comment for comment in entry.comments if comment.text.startswith("#|"))
            start = next(previous, entry.keywords[0]).start
            yield Token(start, start, "#, fuzzy\n")
    plural, wrap = "msgid_plural" in entry.strings, "no-wrap" not in entry.flags
    lines = []
    for form, translation in enumerate(translations):
        lines += format_field(f"msgstr[{form}]" if plural else "msgstr", translation, wrap)
    first = next(keyword for keyword in entry.keywords if keyword.text.startswith("msgstr"))
    yield Token(first.start, entry.strings[entry.keywords[-1].text][-1].end, "\n".join(lines))


def _header_changes(
    header: PoEntry | None, fields: Mapping[str, str], text: str
) -> Iterator[Token]:
    """Only the strings that hold a changed field are written anew."""
    waiting = {key.lower(): f"{key}: {value}" for key, value in fields.items()}
    if header is None:
        start = int(text.startswith("\ufeff"))
        lines = format_field("msgstr", "".join(f"{line}\n" for line in waiting.values()))
        yield Token(start, start, "\n".join(['msgid ""', *lines, "\n"]))
        return
    strings = header.strings["msgstr"]
    run: list[Token] = []
    for string in strings:
        if string.text or run:
            run.append(string)
        if string.text.endswith("\n") or string is strings[-1]:
            old = "".join(it.text for it in run)
            lines = [
                waiting.pop(it.partition(":")[0].strip().lower(), it) for it in old.split("\n")
            ]
            if (new := "\n".join(lines)) != old:
                yield Token(run[0].start, string.end, "\n".join(format_strings(new)))
            run = []
    if waiting:
        lead = "" if header["msgstr"][-1:] in ("", "\n") else "\n"
        added = format_strings(lead + "".join(f"{line}\n" for line in waiting.values()))
        yield Token(strings[-1].end, strings[-1].end, "\n".join(["", *added]))


def _changed(text: str, changes: Iterable[Token]) -> str:
    line_end = "\r\n" if "\r\n" in text else "\n"
    parts: list[str] = []
    done = 0
    for start, end, new in sorted(changes, key=lambda change: change.start):
        parts += text[done:start], new.replace("\n", line_end)
        done = end
    return "".join(parts) + text[done:]
