"""The first of three rooms: a file's table and its cells, with no thought of what they mean."""
