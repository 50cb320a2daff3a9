"""Sequences to times, their metrics, and the independent verifier."""
