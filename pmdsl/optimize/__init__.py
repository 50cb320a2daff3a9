"""The whole-plant search, its bounds and its exact model."""
