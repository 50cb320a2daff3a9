"""The local search: a module for each strategy, the pool of plans, and the threads."""
