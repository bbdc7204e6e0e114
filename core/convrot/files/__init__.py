"""Bytes in and out: programs' output, tables, models, maps and reflections, and safe writing."""

LINE_END_IN_CELL = "\v"  # stands for one while a table is read, so that each row is one line
