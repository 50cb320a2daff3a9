"""An outcome for people and for programs: terminal, JSON, CSV, workbook, HTML and SVG."""
