"""The HTML page and the SVG chart."""
