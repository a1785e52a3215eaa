"""The arrays that jobs fill side by side: their metadata, and their chunks as bytes.

A job writes hundreds of small chunks, and Zarr's own way there takes several times as long as compressing and writing
them. So they are encoded here, to the same bytes.
"""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import product
from typing import Any

import numpy as np
import zarr
from numcodecs import Blosc, VLenUTF8
from zarr.codecs import BloscCodec, Crc32cCodec

from regional_model.store.inventory import checksum

NUMBERS = {"f": ("<f8", np.nan), "i": ("<i8", 0)}  # by NumPy's kind: the type and what is not written. All else is text
COMPRESSION: dict[str, Any] = {"cname": "lz4", "clevel": 3}


@lru_cache(maxsize=256)
def _format(chunks: tuple[int, ...], kind: str) -> dict[str, Any]:
    dtype, fill = NUMBERS.get(kind, ("str", ""))
    compressors = BloscCodec(shuffle="shuffle", **COMPRESSION), Crc32cCodec()
    array = zarr.create_array({}, shape=chunks, chunks=chunks, dtype=dtype, fill_value=fill, compressors=compressors)
    return array.metadata.to_dict()


def array_metadata(sizes: dict[str, int], chunks: Sequence[int], kind: str, attributes: dict[str, Any]) -> Any:
    """Of an array that reads as NaN, 0 or blank text until it is written. `kind` is that of NumPy's type."""
    named = {"dimension_names": list(sizes)} if sizes else {}
    return _format(tuple(chunks), kind) | {"shape": list(sizes.values()), "attributes": attributes} | named


def split(values: np.ndarray, chunks: Sequence[int], starts: Sequence[int]) -> Iterator[tuple[str, np.ndarray]]:
    """The key and the values of each chunk, for a part of an array that begins at `starts`."""
    if not values.size:
        return
    if any(start % step for start, step in zip(starts, chunks, strict=True)):
        raise ValueError(f"{starts} is not the corner of a chunk of {chunks}")
    axes = [
        [(str((start + first) // step), slice(first, first + step)) for first in range(0, size, step)]
        for size, step, start in zip(values.shape, chunks, starts, strict=True)
    ]
    for place in product(*axes):
        yield "/".join(["c", *(index for index, _ in place)]), np.asarray(values[tuple(rows for _, rows in place)])


def encode(values: np.ndarray, chunks: Sequence[int]) -> bytes:
    """One chunk, which is padded if the array ends within it."""
    is_text = values.dtype.kind not in NUMBERS
    dtype, fill = NUMBERS.get(values.dtype.kind, (np.dtypes.StringDType(), ""))
    chunk = np.full(chunks, fill, dtype)
    chunk[tuple(map(slice, values.shape))] = values
    plain = VLenUTF8().encode(chunk.astype(object).ravel()) if is_text else chunk.ravel()
    data = Blosc(shuffle=Blosc.SHUFFLE, typesize=1 if is_text else chunk.itemsize, **COMPRESSION).encode(plain)
    return data + checksum(data)
