"""From files to records, rasters and outlines."""
