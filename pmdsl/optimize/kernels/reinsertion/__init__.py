"""Takes whole orders out of a plan and puts them back, for tardiness on the fast path."""
