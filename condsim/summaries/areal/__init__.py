"""Rain over an area from single storms: return levels, design storms, and the rarity of one storm."""
