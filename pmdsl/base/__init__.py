"""What every layer shares: diagnostics, units, limits, files, deadlines, packaged data."""
