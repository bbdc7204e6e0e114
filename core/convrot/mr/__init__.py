"""Molecular replacement: checking solutions, and searching for them. docs/architecture.md has a map of this folder."""
