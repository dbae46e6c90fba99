"""Where work runs: worker processes, a Dask cluster, the memory budget and spills."""
