"""analysis.xlsx: the working with live formulas, and every table of results."""
