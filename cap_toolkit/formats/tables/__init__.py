"""Networks laid out in rows and columns. A file passes through these steps:

1. `delimited.py` or `workbook.py` turns it into rows of text.
2. `sections.py` sorts the rows into settings, tables with a header, and a matrix.
   Rows under no header may be an edge list, which `bare_pairs.py` turns into a table.
3. `cells_and_pairs.py` reads the tables, and `matrix.py` the matrix. For that, `matrix_layout.py` finds its titles
   and labels, `demand_vector.py` its demands, and `matrix_entries.py` its numbers.

`reading.py` runs the steps, and `writing.py` goes the other way.
"""
