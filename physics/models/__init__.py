"""The process and the spin chain, with their constraints, matrices and snapping."""
