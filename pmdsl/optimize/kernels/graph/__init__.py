"""A plan as a graph that can be changed a little, recounted, and changed back."""
