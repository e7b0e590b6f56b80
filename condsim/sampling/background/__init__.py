"""Step 3: the storms that hit no station."""
