"""The list of a finished store's files. Zarr reads a missing chunk as empty, so only this shows that one is lost."""

import io
import json
import zipfile
from collections.abc import Iterable
from functools import cache
from typing import Any

import google_crc32c

from regional_model.store.location import Location

INTERNAL = "internal"  # the folder of all that is not Zarr
INVENTORY = "inventory.json"


def read_json(file: Location) -> Any:
    """None if it is missing or cut short."""
    try:
        return json.loads(file.read() or b"")
    except ValueError:
        return None


def write_json(file: Location, content: Any, durable: bool = False) -> None:
    file.write(json.dumps(content).encode(), durable)


def checksum(data: bytes) -> bytes:
    """The four bytes that end a chunk."""
    return google_crc32c.value(data).to_bytes(4, "little")


def is_whole(key: str, data: bytes | None) -> bool:
    if not data:
        return False
    try:
        if key.endswith(".json"):
            return json.loads(data) is not None
        if key.endswith(".zip"):
            return zipfile.ZipFile(io.BytesIO(data)).testzip() is None
    except (ValueError, EOFError, NotImplementedError, zipfile.BadZipFile):
        return False
    return len(data) > 4 and checksum(data[:-4]) == data[-4:]


def damaged(root: Location, keys: Iterable[str]) -> list[str]:
    """Those that are missing, or fail their checksum."""
    keys = list(keys)
    whole = root.map(lambda key: is_whole(key, (root / key).read()), keys)
    return [key for key, is_good in zip(keys, whole, strict=True) if not is_good]


def write_inventory(root: Location, keys: Iterable[str], home: str = INTERNAL) -> None:
    write_json(root / home / INVENTORY, sorted(set(keys)), durable=True)


def read_inventory(root: Location, home: str = INTERNAL) -> list[str] | None:
    return read_json(root / home / INVENTORY)


def find_damage(root: Location, home: str = INTERNAL) -> list[str]:
    """Reads all that an inventory lists."""
    keys = read_inventory(root, home)
    return [f"{home}/{INVENTORY}"] if keys is None else damaged(root, keys)


def spell_damage(keys: list[str]) -> str:
    return f"{keys[0]} is" if len(keys) == 1 else f"{keys[0]} and {len(keys) - 1:,} more files are"


def scenario_home(slot: int | str) -> str:
    return f"{INTERNAL}/scenarios/{slot}"


def scenario_record(root: Location, slot: int) -> Location:
    return root / scenario_home(slot) / "record.json"


class Listed:
    """Whether a chunk is in one of a store's inventories, which are read only when that is asked."""

    def __init__(self, root: Location) -> None:
        self._root = root
        self._keys = cache(lambda store, home: frozenset(read_inventory(root / store, home) or ()))

    def __reduce__(self) -> tuple[Any, ...]:
        return Listed, (self._root,)

    def __call__(self, key: str) -> bool:
        if key.startswith("grid/"):
            return key.removeprefix("grid/") in self._keys("grid", INTERNAL)
        slot = key.rpartition("/c/")[2].partition("/")[0]  # in a sweep, a chunk's first index
        return key in self._keys("", INTERNAL) or (slot.isdigit() and key in self._keys("", scenario_home(slot)))
