"""One reader for CSV files and workbooks, as people keep them."""
