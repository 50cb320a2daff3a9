"""What the commands do, and the result."""
