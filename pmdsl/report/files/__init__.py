"""Files for programs and spreadsheets: JSON, CSV and the workbook."""
