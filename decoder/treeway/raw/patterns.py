"""How placeholders, markup, markers, code and emoji are written, as regular expressions.

Time is linear in the text. A pattern starts only at the start of a run, and one that looks for its
end gives up at the next opening of its kind, or after a stated number of steps.
"""

from functools import cache
from typing import TYPE_CHECKING

from treeway.raw.scripts import UNSPACED, WIDE_MARKS, compiled

if TYPE_CHECKING:
    import regex


def _until(opening: str, closing: str) -> str:
    return rf"{opening} (?s: (?!{opening}) . )*? {closing}"


# Placeholders.

PRINTF = r"""(?<! \d (?=%\p{L}\p{L}) ) % (?: \d{1,3}\$ | \(\w{1,99}\) | <\w{1,99}> )?
    [-+\#0'_^]{0,3} (?: \d{1,3} | \*(?:\d\$)? )? (?: \.(?: \d{1,3} | \*(?:\d\$)? ) )?
    (?: (?: hh | ll | [hlLqjzt] | I64 )? [diouxXn] | [lL]?[eEfFgGcs] | <PRI\w{2,9}> | [A-Za-z@] )"""
UNNUMBERED = rf"%% (*SKIP)(*FAIL) | (?! %\d+\$ | %[(<] ) {PRINTF} | \{{ [:!}}]"
VARIABLE = "|".join(
    [
        r"% [A-Z_][A-Z0-9_]{2,99}+ % | %\#@ \w{1,99} @ | %%",
        PRINTF,
        r"%L? \d{1,2}",
        r"\[X \d{1,6} X\]",  # What Weblate sends in place of its own.
        r"\{\{\{ [^{}]*+ \}\}\}",
        _until(r"\{\{", r"\}\}"),
        r"[$\#%]? \{ (?: [^{}\n]++ | \{ [^{}\n]*+ \} ){0,20}+ \}",
        _until("<%", "%>"),
        r"\$\( [^()\n]*+ \) | \[\[ [^\[\]\n]++ \]\]",
        r"(?<![A-Z]) \$ (?: [A-Za-z_][A-Za-z0-9_]*+ (?: \$ (?![\w{(]) )? | \d (?![.,]?\d) | [@?] )",
        r"""(?<![^\s("'>]) (?<!</\w{1,20}>) : [a-z][a-z_]++ (?![:\w])""",
    ]
)
_CHOICE = r"\s*+ (?: =\d++ | \w++ ) \s*+ \{"
ICU = (
    rf"\{{ \s*+ \w++ \s*+,\s*+ (?:plural|selectordinal|select) \s*+, (?:\s*+offset:\d++)? {_CHOICE}"
)

# Addresses, paths, flags and identifiers.

_LETTER, _NAME = r"[\p{Latin}0-9]", r"[\p{Latin}0-9_]"
_IN_PATH = rf"[ [\w.+@~%$*{{}}\-] -- {UNSPACED} ]".replace(" ", "")
_END = r"(?<![.,;:!?'’…*~])"
_NO_CLOSING_UNDERSCORE = r"(?! [^_\n]{0,300}+ _(?!\w) )"
_CODE = rf"""(?<![\p{{Latin}}0-9_.+@/\\\-]) (?:
      (?i: [a-z][a-z0-9+.\-]{{1,15}}:// | www\. | mailto: | (?:[a-z0-9\-]++\.)++ [a-z]{{2,6}}/ )
        (?: [^\s<>"`«»“”()\[\]{UNSPACED}{WIDE_MARKS}] | (?<=[/=\#]) [{UNSPACED}--\p{{Hiragana}}]++
          | \( [^\s()<>]{{0,200}} \) | \[ [^\s\[\]<>]{{0,200}} \] )* {_END}
    | [\p{{Latin}}0-9_.+\-]++ @ [\p{{Latin}}0-9\-]++ (?: \.[\p{{Latin}}0-9\-]++ )++
    | [@\#] [\p{{L}}--{UNSPACED}] [\w--{UNSPACED}]*+ \#?
    | (?<![\w)\]}}%<]) (?<!</\w{{1,20}}>) (?: ~ | \.\.? )? /
        (?=[\p{{Latin}}._$]) [{_IN_PATH}/]+ {_END}
    | (?: [A-Za-z]: | \\ ) \\ [{_IN_PATH}\\]* {_END}
    | (?: [\p{{Latin}}0-9_.\-]++ / ){{1,20}}+ [{_NAME}\-]*+ (?: \.[a-z][a-z0-9]*+ )++
    | (?<![^\s("'\[|,«»“„>*{{{UNSPACED}]) (?<!</\w{{1,20}}>)
        --? [A-Za-z] [A-Za-z0-9_\-]*+ (?: = [{_IN_PATH}/:]* {_END} )?
    | (?<![^\s("'>]) (?<!</\w{{1,20}}>) \*? (?: \.[a-z][a-z0-9_]*+ )++
    | (?: Ctrl | Alt | Shift | Cmd ) (?: \+{_LETTER}++ )++
    | __ (?: init|main|name|file|all|class|dict|call|str|repr|doc|version ) __ (?: \.py | \(\) )?
    | _ [a-z] {_NAME}*+ (?<!_) {_NO_CLOSING_UNDERSCORE}
    | {_LETTER}++ (?: - {_LETTER}++ )*+ (?: \( \)
        | (?: _++ {_LETTER}++ | (?: :: | -> | = ) {_NAME}++ | \.[a-z]{_LETTER}++
            | (?<={_LETTER}{{3}}) \.[a-z] (?![.\w]) | (?<=_{_LETTER}{{1,30}}) \.{_LETTER}++ )++
          (?: \( [\w ,.*]{{0,99}}+ \) )? )
    | (?<!\S) \( (?: [a-z] | [ivx]{{2,4}} ) \) (?=\s)
    ) | \\ (?: [A-Za-z]++ \+? | [^\w\s<{{%&] )"""

# Markup.

_ATTRIBUTES = r"""(?: \s++ [^\s<>"'=/]++
    (?: \s*+ = \s*+ (?: "[^"]*+" | '[^']*+' | (?: [^\s<>"'/] | /(?!>) )++ ) )? ){0,100}+ \s*+"""
TAG = rf"</? (?P<name> [\p{{L}}_][\w:.\-]*+ | \d{{1,3}} ) {_ATTRIBUTES} /?>"
_ENTITY = r"& (?: [A-Za-z][A-Za-z0-9]{1,30} | \#\d{1,7} | \#[xX][0-9A-Fa-f]{1,6} ) ;"
_VERBATIM = rf"""(?<!`) (?P<ticks> `{{1,3}}+ ) [^`\n]++ (?P=ticks)
    | < (?P<element> (?i: code|pre|kbd|samp|var|tt|script|style|svg|math ) (?![\w:.\-])
            | \w++ (?= [^<>]{{0,500}}? (?: translate=["']?no\b | notranslate ) ) )
        {_ATTRIBUTES} > (?s: (?! <(?P=element)\b ) . )*? </ (?P=element) \s*+ >
    | < (?: [a-z]{{2,9}}:// | [\w.+\-]++@ ) [^\s<>]++ >"""
_BRACKET = r"""\[ /? (?P<name> [biu] | url | quote | color ) (?: =[^\s\[\]]++ )? \] (?!\()
    | !?\[ | \] (?: \( (?: [^()\n]++ | \([^()\n]*+\) ){0,20}+ \) | \[ [\w \-]*+ \] )?"""
_EMPHASIS = r"(?<!\*) \*{1,3}+ (?!\*) | (?<!_) _{1,3}+ (?!_) | (?<!~) ~~ (?!~)"
_ACCELERATOR = rf"""(?<![\w&]) & (?=\p{{L}}) | (?<=\b\p{{Lu}}\p{{Ll}}{{0,12}}) & (?=\p{{Ll}})
    | (?<!\w) _ (?=\p{{Lu}}\p{{Ll}}) {_NO_CLOSING_UNDERSCORE}"""

# What stands between sentences, or beside words.

_MARKER = r"""\#{1,6} | >{1,9} | [\-*+•◦▪‣·–—] | \[[ xX]\] | \[\^?\d{1,3}\]:?
    | \(? (?: \d{1,3} (?:\.\d{1,3}){0,5} | \p{L} (?!\.[ ]\p{L}\.) | [ivx]{2,4} | [IVX]{2,4} ) [.)]
    | \d{1,2} (?:\.\d{1,2}){1,5} (?=[ ]\p{Lu})"""
_WALL = "|".join(
    [
        r"(?<![^\n]) ``` (?s: (?!\n```) . )*+ \n```",
        rf"(?<= ^ | \n | <\w{{1,9}}> ) [ \t]*+ (?: (?:{_MARKER}) [ \t]++ )++",
        r"(?<![^\n]) (?: [\-–—•] (?=\p{Lu}\p{Ll}) | [\-=*_|: ]{3,}+ (?=\r?\n|$) )",
        r"\r?\n | (?:\\r)? \\[nt] (?![a-z]) | (?<=[\w.,:;!?]) \\[nt] | (?<!\S) \| (?!\S)",
        _until(r"\{%", r"%\}"),
        _until("<%(?![=-])", "%>"),
        r"\{\{ \s*+ (?: [\#/^] | else\b ) [^{}]*+ \}\}",
        r"<!(?i:doctype) [^<>]*+ > | <\?xml [^<>]*+ > | <!\[CDATA\[ | \]\]>",
    ]
)
_POINT = "|".join(
    [
        _until("<!--", "-->"),
        _until(r"<\?", r"\?>"),
        _until(r"\{\#", r"\#\}"),
        r"\[\^ \w{1,30} \] | \x1b\[ [\d;]{0,30} [A-Za-z]",
        r"[\x00-\x08\x0e-\x1b\x7f\u200e\u200f\u061c]++",
    ]
)
_PICTURE = r"[\p{Extended_Pictographic}\p{Regional_Indicator}\p{Emoji_Modifier}]"
_EMOJI = rf"""(?: [{_PICTURE}--[©®™‼⁉]] | [\d\#*©®™‼⁉] (?=[\ufe0f\u20e3]) )
        [{_PICTURE}\u200d\ufe0e\ufe0f\u20e3\U000e0020-\U000e007f]*+
    | (?<!\S) (?: [:;]-?[()DP] | <3 | :[a-z_]{{2,30}}: ) (?![^\s.,!?])"""
_INNER = ("name", "ticks", "element")
"""The groups within kinds."""


@cache
def scanner(icu: bool) -> "regex.Pattern[str]":
    """Each group is a kind, and the first that matches wins.

    In an ICU message, the braces around each choice are walls, and `#` is a placeholder.
    Placeholders that touch, as in `%s.%s`, are one.
    """
    kinds = {
        "wall": rf"{ICU} | \}} (?:{_CHOICE})? | {_WALL}" if icu else _WALL,
        "point": _POINT,
        "emoji": _EMOJI,
        "verbatim": _VERBATIM,
        "tag": TAG,
        "direction": r"[\u202a-\u202e\u2066-\u2069]",
        "entity": _ENTITY,
        "variable": rf"(?:{VARIABLE}) (?: [\-./:=_]? (?! \{{[%\#] | \{{\{{[\#/] | <% | {ICU} )"
        rf"(?:{VARIABLE}) )*+" + r"| (?<!\w) \# (?!\w)" * icu,
        "accelerator": _ACCELERATOR,
        "code": _CODE,
        "bracket": _BRACKET,
        "emphasis": _EMPHASIS,
    }
    return compiled("|".join(f"(?P<{kind}>{pattern})" for kind, pattern in kinds.items()))


def kind_of(match: "regex.Match[str]") -> str:
    """The scanner's outermost group that matched."""
    return next(kind for kind, text in match.groupdict().items() if text and kind not in _INNER)
