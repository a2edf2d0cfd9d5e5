"""Lets `xarray.open_dataset` open our Zarr stores, which are bare arrays and not groups."""

import json
import os
from pathlib import Path
from typing import Any

import numpy as np
import xarray
from xarray.core import indexing

from germgrain._io.files import load
from germgrain._io.recipe import Stored


class _LazyValues(xarray.backends.BackendArray):
    def __init__(self, array: Any) -> None:
        self._array, self.shape, self.dtype = array, array.shape, array.dtype

    def __getitem__(self, key: Any) -> Any:
        basic = indexing.IndexingSupport.BASIC
        return indexing.explicit_indexing_adapter(key, self.shape, basic, self._array.__getitem__)


class Backend(xarray.backends.BackendEntrypoint):
    description = "Fields that germgrain saved"
    open_dataset_parameters = "filename_or_obj", "drop_variables"

    def guess_can_open(self, filename_or_obj: Any) -> bool:
        try:
            metadata = json.loads((Path(filename_or_obj) / "zarr.json").read_bytes())
            return metadata["node_type"] == "array" and "germgrain" in metadata["attributes"]
        except (TypeError, OSError, ValueError, KeyError):
            return False

    def open_dataset(self, filename_or_obj: Any, *, drop_variables: Any = None) -> xarray.Dataset:
        stored = load(os.fspath(filename_or_obj))
        if not hasattr(stored.data, "chunks"):
            field = stored.to_xarray()
        else:
            blank = np.broadcast_to(np.zeros((), stored.data.dtype), stored.data.shape)
            field = Stored(blank, stored.metadata).to_xarray()
            field = field.copy(
                deep=False, data=indexing.LazilyIndexedArray(_LazyValues(stored.data))
            )
            chunks = dict(zip(field.dims, stored.data.chunks, strict=True))
            field.encoding["preferred_chunks"] = chunks
        return field.to_dataset(name="field").drop_vars(drop_variables or (), errors="ignore")
