"""Lin's minimum path cover: the tree DP, and the decoder that rests on it."""
