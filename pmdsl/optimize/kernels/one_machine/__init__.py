"""Annealing of the sequence on one machine."""
