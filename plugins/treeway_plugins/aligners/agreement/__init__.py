"""The default aligner: two HMMs trained to agree, over a lexicon that backs off to spelling.

Start at `aligner`. Its E step, `expectation`, takes each link's odds from `lexicon` and sums over
alignments in `jumps`. These differ from the classic aligners' `lexicon` and `forward_backward`,
which hold plain probabilities and use no beam.
"""
