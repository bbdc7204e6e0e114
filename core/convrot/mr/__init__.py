"""Does a placement fit the data? Scores, searches and support. Nothing here opens a file."""
