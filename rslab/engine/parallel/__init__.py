"""Work side by side: in threads, in processes or on a Dask cluster."""
