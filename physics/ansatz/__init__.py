"""Eigenvectors built by the matrix and the coordinate Bethe Ansatz."""
