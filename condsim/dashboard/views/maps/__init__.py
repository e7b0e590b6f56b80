"""The Maps view."""
