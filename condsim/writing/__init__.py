"""Exports, the report, and the model and study files."""
