"""Networks laid out in rows and columns. A file passes through these steps:

1. `delimited.py` or `workbook.py` turns it into rows of text.
2. `sections.py` sorts the rows into settings, tables with a header, and a matrix.
3. `cells_and_pairs.py` reads the tables. `matrix_layout.py` finds the parts of a matrix, and `matrix.py` reads them.

`reading.py` runs the steps, and `writing.py` goes the other way.
"""
