"""The Dask graph and its driver. Only this package imports Dask."""
