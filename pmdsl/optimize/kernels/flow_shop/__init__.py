"""Iterated greedy for the makespan of a flow shop."""
