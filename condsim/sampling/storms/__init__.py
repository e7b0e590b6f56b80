"""Step 2: the storms that hit the stations, carried to the targets."""
