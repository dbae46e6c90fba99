"""Rules: their form, and how they are counted, scored and looked up.

The files, by what they do with rules:

    as objects            rules, kinds
    as rows of integers   symbols, path_code, span_code
    found in a text       paths, fragments, binary_trees
    counted and scored    counts, merging, scoring, lexicon, compaction
    stored and looked up  table, packing, soundness
"""
