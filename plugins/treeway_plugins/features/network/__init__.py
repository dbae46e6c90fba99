"""A small neural joint model (Devlin et al. 2014).

`contexts` says what it sees, and `layers` what it is made of. `feature` is the plugin: it learns
through `training`, with `gradients` and `optimisers`, and scores through `scoring`.
"""
