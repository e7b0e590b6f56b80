"""Where work runs: threads and Dask."""
