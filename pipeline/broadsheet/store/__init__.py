"""The store: Zarr arrays and a Parquet catalog. Only this package knows its layout."""
