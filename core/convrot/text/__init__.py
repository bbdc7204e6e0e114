"""Numbers and rotations as people type them, and results as lines and tables. Nothing here opens a file."""
