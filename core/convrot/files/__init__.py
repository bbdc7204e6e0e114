"""Reading and writing files: programs' output, tables, models, maps and reflections."""

LINE_END_IN_CELL = "\v"  # stands for one while a table is read, so that each row is one line
