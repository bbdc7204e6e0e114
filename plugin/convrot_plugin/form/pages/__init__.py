"""The pages. Each reads the state and sends it edits, and knows no other page."""
