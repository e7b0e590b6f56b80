"""The files that the Export view offers, and their way to the browser."""
