"""Workbooks and folders of CSV files, which are both called books here.

To read one: `opening.open_book` gives a `grid.Book`, and `reader.read_book` hands it to a function of yours,
which finds tables with `headers` and reads their cells with a `reader.Reader`. To write one, give
`tables.Table`s to `writing.write_book`.
"""
