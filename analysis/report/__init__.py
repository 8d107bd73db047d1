"""The results as CSV files, a workbook, figures and one page."""
