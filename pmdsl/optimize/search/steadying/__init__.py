"""Looks for the plan with the fewest changes among those within the leeway."""
