"""The law of the extreme at each site, and its estimation."""
