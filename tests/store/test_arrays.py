import json

import numpy as np
import pytest
import zarr

from regional_model.store.arrays import array_metadata, encode, split

RANDOM = np.random.default_rng(0)


@pytest.mark.parametrize(
    ("values", "chunks", "starts"),
    [
        (RANDOM.random((700, 500)).round(2).T, (400, 600), (800, 0)),
        (np.array([[np.nan, 1.5, np.inf]], np.float32), (1, 2), (3, 2)),
        (np.arange(50, dtype=np.int32), (32,), (0,)),
        (np.array(["cropland", "", "prés"] * 30), (64,), (64,)),
        (np.array([["a", "b"]], object), (1, 3), (1, 0)),
        (np.array(2.5), (), ()),
        (np.zeros((0, 2)), (1, 2), (0, 0)),
    ],
)
def test_chunks_have_the_bytes_that_zarr_gives_them(values, chunks, starts, tmp_path):
    ends = [start + size for start, size in zip(starts, values.shape, strict=True)]
    metadata = array_metadata(dict(zip("ab", ends, strict=False)), chunks, values.dtype.kind, {})
    (tmp_path / "zarr.json").write_text(json.dumps(metadata))
    array = zarr.open_array(tmp_path).with_config({"write_empty_chunks": True})
    array[tuple(map(slice, starts, ends))] = values
    files = {file.relative_to(tmp_path).as_posix(): file.read_bytes() for file in tmp_path.rglob("*") if file.is_file()}
    del files["zarr.json"]
    assert {key: encode(part, chunks) for key, part in split(values, chunks, starts)} == files


def test_a_part_that_begins_inside_a_chunk_is_refused():
    with pytest.raises(ValueError, match="not the corner of a chunk"):
        list(split(np.zeros(4), (4,), (2,)))
