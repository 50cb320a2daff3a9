"""Syntax tree to a checked plant, or to diagnostics."""
