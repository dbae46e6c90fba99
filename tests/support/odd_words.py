"""Tokens that mean something in one of the formats, or that other tools take for separators."""

ODD_WORDS = [
    *r"||| | [X] [X,1] * ( ) like(d) # _ & &amp; &#124; <s> </s> <unk> NULL \ \/ ({ }) ' -".split(),
    *['"', "0-0", "1", "<b>", "=1+1", "été", "漢字", "👩‍💻", "␛"],
    *(f"a{inside}b" for inside in "\r\x85\u2028\f\xa0\u3000"),
]
