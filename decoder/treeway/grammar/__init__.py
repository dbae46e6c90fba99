"""Rules: their form, and how they are counted, scored and looked up.

as objects            rules, kinds
as rows of integers   symbols, path_code, span_code
found in a text       paths, fragments, binary_trees
counted and scored    counts, merging, scoring, lexicon, compaction
stored and looked up  table, packing, soundness
"""
