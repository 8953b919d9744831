"""Read recorded replications from a file, pasted text, a DataFrame, a mapping or an array.

Every source becomes a grid of cells. `margins` finds the header and the foot, `columns` turns the rest into
numbers, and `layout` decides where the systems are. Whatever is left out on the way is named in the notes.
"""

from rslab.tables.reading import paths_in, read_table
from rslab.tables.table import MAX_BYTES, MAX_CELLS, Hints, Table

__all__ = ["MAX_BYTES", "MAX_CELLS", "Hints", "Table", "paths_in", "read_table"]
