"""Long chains: what needs nothing of size 2^L."""
