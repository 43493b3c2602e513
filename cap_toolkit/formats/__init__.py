"""Files: networks, results and plans, read and written.

`catalogue.py` is the table of network formats, and `networks/` has a file for each row of it. `tables/` holds what
spreadsheets, delimited text and pasted matrices have in common. `loading.py` and `saving.py` are the two doors.
"""
