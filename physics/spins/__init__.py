"""The XXZ chain: its Hamiltonian, the rates that it stands for, and the variables that spin chains are read in."""
