"""Runs a cycle model: GLPK, Pyomo, or the heuristic that stands in for both."""
