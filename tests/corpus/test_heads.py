import pytest

from treeway.formats.penn import parse_penn


@pytest.mark.parametrize(
    ("tree", "head"),
    [
        ("(NP (DT the) (NN power) (NNS cables))", "cables"),
        ("(NP (NP (NN cable)) (PP (IN of) (NP (NN steel))))", "cable"),
        ("(NP (NNS cats) (CC and) (NNS dogs))", "cats"),
        ("(PP (RB right) (IN after) (NP (NN lunch)))", "after"),
        ("(S (NP (PRP we)) (VP (MD can) (VP (VB go))) (. .))", "can"),
        ("(S (SBAR (IN if) (S (VP (VB asked)))) (NP (PRP we)) (VP (VB go)))", "go"),
        ("(SBAR (IN that) (S (NP (PRP it)) (VP (VBZ works))))", "works"),
        ("(ADJP (RB very) (JJ old) (PP (IN for) (NP (PRP it))))", "old"),
        ("(smain (np (pron ik)) (verb heb) (np (det het) (noun gevoel)) (punct .))", "heb"),
        ("(pp (prep aan) (np (det een) (noun debat)))", "aan"),
        ("(IP (ADVP (AD 也)) (NP (PN 我)) (VP (VV 想)) (PU 。))", "想"),
        ("(NP (ART der) (ADJA alte) (NN Mann) (PP (APPR aus) (NE Bonn)))", "Mann"),
        ("(SENT (NP (DET le) (NC chat)) (VN (V dort)) (PONCT .))", "dort"),
        ("(17 (3 «) (4 word) (3 »))", "word"),
    ],
)
def test_heads_are_found_under_any_labels(tree, head):
    [(_, sentence)] = parse_penn([(1, tree)], "trees")
    assert sentence.words[sentence.heads.index(-1)] == head
