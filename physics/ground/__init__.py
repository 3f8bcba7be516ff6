"""The ground state of a long spin chain."""
