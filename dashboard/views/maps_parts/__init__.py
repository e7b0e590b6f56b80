"""The pieces of the Maps view."""
