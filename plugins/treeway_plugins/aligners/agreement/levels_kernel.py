# mypy: disable-error-code=valid-type
"""The formula at the top of `levels.py`, for each cell of a grid and both directions."""

import cython


def refine(
    links: cython.const[cython.float][::1],
    source: cython.const[cython.float][:, ::1],
    source_offsets: cython.const[cython.longlong][::1],
    target: cython.const[cython.float][:, ::1],
    target_offsets: cython.const[cython.longlong][::1],
    strength: cython.float,
    forward: cython.float[::1],
    reverse: cython.float[::1],
) -> None:
    """`source` and `target` have a row for each token: its word's links, and its rarity."""
    pair: cython.Py_ssize_t
    i: cython.Py_ssize_t
    j: cython.Py_ssize_t
    cell: cython.Py_ssize_t = 0
    for pair in range(source_offsets.shape[0] - 1):
        for j in range(target_offsets[pair], target_offsets[pair + 1]):
            target_links, target_rarity = target[j, 0], target[j, 1]
            for i in range(source_offsets[pair], source_offsets[pair + 1]):
                source_links, source_rarity = source[i, 0], source[i, 1]
                evidence: cython.float = links[cell] * target_rarity + strength * forward[cell]
                forward[cell] = evidence / (source_links + strength)
                evidence = links[cell] * source_rarity + strength * reverse[cell]
                reverse[cell] = evidence / (target_links + strength)
                cell += 1
