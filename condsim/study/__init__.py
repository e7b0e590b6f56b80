"""One study, its edits, and the path from files to answers."""
