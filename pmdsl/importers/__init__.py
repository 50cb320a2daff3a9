"""Spreadsheets and benchmark files, read into the syntax tree of a plant."""
