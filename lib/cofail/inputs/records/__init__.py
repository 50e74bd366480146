"""The third room: the records that a table gives under a complete reading. Nothing here guesses."""
