import pytest

from regional_model import InputError
from regional_model.store.location import Location


@pytest.mark.parametrize(
    ("address", "message"),
    [
        ("s3://key:hunter2@bucket/run.zarr", "holds credentials"),
        ("s3://key:hun/ter2@bucket/run.zarr", "holds credentials"),
        ("s3://bucket/run.zarr?signature=hunter2", "or a query"),
        ("https://me:hunter2@host/run.zarr", "begins with https://"),
        ("s3://bucket/../run.zarr", "expected s3://bucket/key"),
        ("s3://bucket/run*", "expected s3://bucket/key"),
    ],
)
def test_a_faulty_address_is_refused_without_repeating_a_secret(address, message):
    with pytest.raises(InputError, match=message) as refusal:
        Location.of(address)
    assert "ter2" not in str(refusal.value)
