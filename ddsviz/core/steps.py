"""The kinds of step in a proof, as the search logs them and a proof file stores them."""

SPLIT, LEAF, NARROW = -1, -2, -3
