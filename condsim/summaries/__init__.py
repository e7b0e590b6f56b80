"""What draws say about maps, catchments and storms."""
