"""Finding a table in a text file or a workbook, and reading its cells."""
