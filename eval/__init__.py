"""The scripts behind docs/results.md and docs/papers.md. Run them from the checkout's root.

experiments/  files for `treeway compare`: the systems' BLEU and cost
translation/  small corpora, real text, catalogues, and the test of significance
cost/         time and memory
alignment/    word links, node links and reordering
papers/       the claims of the five papers
fuzzing/      damaged files and models
plugins/      the aligners that these scripts plug in
"""
