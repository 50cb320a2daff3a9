"""Lower bounds: quick ones, and CP-SAT's."""
