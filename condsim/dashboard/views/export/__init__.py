"""The Export view."""
