"""Fields that are larger than memory: Dask, xarray and the Zarr store."""
