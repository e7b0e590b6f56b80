"""Step 1: which storm hit each station."""
