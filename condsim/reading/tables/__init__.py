"""From text, workbooks and arrays to one kind of table, and from its cells to numbers and dates."""
