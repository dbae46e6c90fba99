"""The frames of TMX, XLIFF and PO files, and gettext's own check."""

import shutil
import subprocess

import pytest

DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n'
PO_HEADER = """# A comment.
msgid ""
msgstr ""
"Project-Id-Version: a\\n"
"Language: {}\\n"
"Content-Type: text/plain; charset={}\\n"
"Plural-Forms: {plurals}\\n"
"""


def tmx(*units):
    start = '<!DOCTYPE tmx SYSTEM "tmx14.dtd">\n<tmx version="1.4">\n<header srclang="en"/><body>\n'
    return f"{DECLARATION}{start}{''.join(units)}</body></tmx>\n"


def xliff_1(*units):
    root = '<xliff xmlns="urn:oasis:names:tc:xliff:document:1.2" version="1.2">'
    file = '<file source-language="en-US" target-language="fr"><body>'
    return "\n".join([DECLARATION + root, file, *units, "</body></file></xliff>\n"])


def xliff_2(*units, target=""):
    root = f'xliff xmlns="urn:oasis:names:tc:xliff:document:2.0" srcLang="en" {target}'.strip()
    return "\n".join([f'{DECLARATION}<{root}><file id="f">', *units, "</file></xliff>\n"])


def po(*entries, language="fr", charset="UTF-8", plurals="nplurals=2; plural=(n != 1);"):
    header = PO_HEADER.format(language, charset, plurals=plurals)
    return header + "".join(f"\n{entry}\n" for entry in entries)


def as_tmx(pairs):
    unit = '<tu><tuv xml:lang="EN-US"><seg>{}</seg></tuv><tuv lang="fr"><seg>{}</seg></tuv></tu>'
    return tmx(*(unit.format(*pair) for pair in pairs))


def as_xliff(pairs):
    unit = "<trans-unit><source>{}</source><target>{}</target></trans-unit>"
    return xliff_1(*(unit.format(*pair) for pair in pairs))


def as_po(pairs):
    return po(*('msgid "{}"\nmsgstr "{}"'.format(*pair) for pair in pairs))


def check_with_msgfmt(path):
    if not shutil.which("msgfmt"):
        pytest.skip("gettext's msgfmt is not installed")
    done = subprocess.run(["msgfmt", "-c", "--use-fuzzy", "-o", "-", path], capture_output=True)
    assert done.returncode == 0, done.stderr.decode()
