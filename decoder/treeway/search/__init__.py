"""From an input tree to translations. Start at `forest_decoder`, which takes these steps:

    read       source, backoff
    match      matches, matcher
    build      forest, path_forest, span_forest
    score      feature_set, feature, scorer
    search     inside_outside, chart, kbest, derivations
    rerank     consensus, gain
    return     whole_words, translation

`cover/` is the decoder of `lin2004`, which takes the same matches and builds no forest.
"""
