import pytest

from treeway.raw.asides import keeps_asides


@pytest.mark.parametrize(
    ("source", "translation", "kept"),
    [
        ("%s of %d: %m", "%2$d の %1$s: %3$m", True),
        ("%s of %d", "%d の %s", False),
        ("%s of %s", "%s", False),
        ("{a} of {b}", "{b} の {a}", True),
        ("{name}", "{nom}", False),
        ("<b>a</b> <i>b</i>", "<i>b</i> <b>a</b>", True),
        ("<b>a</b>", "</b>a<b>", False),
        ("$5 or 50%", "5 $ ya da %50", True),
    ],
)
def test_whether_a_translation_keeps_what_is_not_language(source, translation, kept):
    assert keeps_asides(source, translation) is kept
