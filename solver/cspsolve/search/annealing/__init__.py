"""Simulated annealing, on a sheet of cells that work out what follows from the free variables."""
