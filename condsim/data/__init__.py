"""Bundled examples and outlines; README.md gives their sources and terms."""
