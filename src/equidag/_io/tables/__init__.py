"""Whatever has rows and columns. Every table takes one way:

opening.py    text or a workbook -> a `Table`: cells, with their lines
locating.py   titles, margins, footers and sums are left out; is the first row a header?
table.py      the `Table`, and each `Column` as words or numbers
a use         graphs.py for arcs and matrices; ../knowledge for tiers and beliefs; ../data.py

Any table with arcs in its rows finds them by ends.py, directions.py and other_columns.py.
"""
