"""The inner loops of the search, compiled by Numba. They allocate nothing and hold no GIL."""
