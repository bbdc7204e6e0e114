"""Bytes in and out: programs' output, tables, models, maps and reflections, and safe writing."""
