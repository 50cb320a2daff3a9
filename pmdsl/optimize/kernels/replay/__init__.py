"""The search for any plant: it changes a plan a little, and runs it again by the placing rule."""
