"""Single storms: given values and bounds at some stations, or as a sample of all that cross an area."""
