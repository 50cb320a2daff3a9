"""CP-SAT's model for every rule: setups, tasks and work are parts with times of their own.

Every real plan is a solution, with its times rounded down, so the model's bounds hold.
"""
