"""What all stores share: their version, how they are recognised, and when one may be replaced."""

import json
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from importlib import metadata
from typing import Any

import xarray as xr
import zarr
from zarr.codecs import Crc32cCodec, ZstdCodec
from zarr.core.buffer import cpu
from zarr.storage import MemoryStore

from regional_model.errors import DamagedError, InputError
from regional_model.store.backends import PARTIAL
from regional_model.store.chunks import METADATA, NOT_ZARR, Reader, Writer
from regional_model.store.display import Results
from regional_model.store.inventory import Listed, read_json, write_inventory, write_json
from regional_model.store.location import Location, receipt
from regional_model.store.lock import LOCK, locked
from regional_model.store.unfinished import describe_unfinished

FORMAT_VERSION = 1
MAKER = "regional-model"


def root_attributes(kind: str) -> dict[str, Any]:
    packages = (MAKER, "numba", "numpy", "xarray", "zarr")
    return {
        "Conventions": "CF-1.11",
        "source": MAKER,
        "kind": kind,
        "format_version": FORMAT_VERSION,
        "complete": False,
        "versions": {package: metadata.version(package) for package in packages},
    }


def group_attributes(group: Location) -> dict[str, Any]:
    found = read_json(group / METADATA)
    return found.get("attributes", {}) if isinstance(found, dict) else {}


def attributes_of(path: Location) -> dict[str, Any] | None:
    """The root attributes of one of our stores; None for anything else. A newer format is refused."""
    attributes = group_attributes(path)
    if attributes.get("source") != MAKER:
        return None
    if attributes["format_version"] > FORMAT_VERSION:
        raise InputError(
            f"{path}: format_version is {attributes['format_version']}, and this {MAKER} reads up to "
            f"{FORMAT_VERSION}; upgrade it"
        )
    return attributes


def require_store(path: Location, kind: str, *others: str) -> dict[str, Any]:
    """The root attributes of a finished store of one of these kinds."""
    attributes = attributes_of(path)
    if attributes is None or attributes["kind"] not in (kind, *others):
        found = f"a {attributes['kind']} store" if attributes else "something else" if path.exists() else "nothing"
        raise InputError(f"{path}: expected a {kind} store, found {found}")
    if not attributes["complete"]:
        raise InputError(f"{path}: {describe_unfinished(path, attributes)}")
    return attributes


def is_vacant(path: Location) -> bool:
    """Whether nothing is there, or only what a command leaves if it is killed before its first file is whole."""
    children = [name for name in path.children() if not (name.startswith(METADATA) and name.endswith(PARTIAL))]
    if children == [LOCK]:
        return all(name.endswith((".claim", ".pulse", PARTIAL)) for name in (path / LOCK).children())
    return not children and path.peruse(lambda _: True) is None


def check_target(path: Location, kind: str, overwrite: bool) -> None:
    """Refuse to write where that would destroy anything but a store of the same kind that the user gave up."""
    if is_vacant(path):
        return
    attributes = attributes_of(path)
    if attributes is None or attributes["kind"] != kind:
        raise InputError(f"{path}: exists and is not a {kind} store, so it is never replaced; choose another path")
    if not overwrite:
        raise InputError(f"{path}: already holds a {kind}; choose another path, or give --overwrite")


@contextmanager
def writing(path: Location, kind: str, overwrite: bool) -> Iterator[Location]:
    """Lock the store, and check it again, since another command may have come first."""
    with locked(path) as held:
        check_target(held, kind, overwrite)
        yield held


def _group(attributes: Mapping[str, Any]) -> dict[str, Any]:
    return {"attributes": dict(attributes), "zarr_format": 3, "node_type": "group"}


def put_attributes(path: Location, attributes: Mapping[str, Any]) -> None:
    """Of an unfinished store, whose consolidated metadata goes, since it would become stale."""
    write_json(path / METADATA, _group({**attributes, "complete": False}), durable=True)


def start_store(path: Location, attributes: Mapping[str, Any]) -> None:
    """An empty store, in place of what `check_target` allowed to go."""
    # Cut short here, it is still known as ours, and has nothing to go on from.
    put_attributes(path, root_attributes(attributes["kind"]))
    for child in path.children():
        if child not in (METADATA, LOCK) and (path / child).children():
            (path / child).remove()
    put_attributes(path, attributes)


def write_parents(path: Location, group: str) -> None:
    """The groups between the root and this one, which hold nothing else."""
    while group := group.rpartition("/")[0]:
        write_json(path / group / METADATA, _group({}))


def write_dataset(dataset: xr.Dataset, group: Location, chunks: Mapping[str, int] | None = None) -> None:
    """Every chunk, with its checksum. The group gets the dataset's attributes, and keeps its other arrays."""
    # Text of fixed width is not part of the Zarr 3 standard.
    text = {name: values.astype(object) for name, values in dataset.variables.items() if values.dtype.kind == "U"}
    dataset = dataset.drop_encoding().assign(text)
    encoding = {
        name: {
            "chunks": tuple(max(min((chunks or {}).get(str(d), size), size), 1) for d, size in values.sizes.items()),
            "compressors": (ZstdCodec(), Crc32cCodec()),
        }
        for name, values in dataset.variables.items()
    }
    store: Any = Writer(group)
    dataset.to_zarr(store, zarr_format=3, consolidated=False, encoding=encoding, write_empty_chunks=True)
    store.flush()


def write_store(
    path: Location, attributes: Mapping[str, Any], groups: Mapping[str, xr.Dataset], chunks: Mapping[str, int]
) -> None:
    """A whole store at once. The root group's name is empty."""
    start_store(path, attributes)
    with receipt(path) as files:
        for group, dataset in groups.items():
            write_parents(path, group)
            own = dataset if group else dataset.assign_attrs(attributes, complete=False)
            write_dataset(own, path / group, chunks)
    finish_store(path, files)


def read_nodes(path: Location) -> dict[str, dict[str, Any] | None]:
    """The metadata of all groups and arrays, by their paths; None where it is lost."""
    nodes, level = dict[str, Any](), [""]
    while level:
        nodes |= zip(level, path.map(read_json, (path / name / METADATA for name in level)), strict=True)
        groups = [name for name in level if nodes[name] and nodes[name]["node_type"] == "group"]
        level = [
            f"{group}/{child}".lstrip("/")
            for group in groups
            for child in (path / group).children()
            if not child.startswith(METADATA) and (group not in ("", "grid") or child not in NOT_ZARR)
        ]
    return nodes


def finish_store(path: Location, files: Iterable[str], **attributes: Any) -> None:
    """List its files, and then in one step mark it complete and consolidate its metadata."""
    path.map(
        Location.remove, (path / key for key in path.files() if key.endswith(PARTIAL) and not key.startswith(LOCK))
    )
    write_inventory(path, set(files) - {METADATA})
    nodes = read_nodes(path) | {"": _group(group_attributes(path) | attributes | {"complete": True})}
    held: Any = {
        f"{name}/{METADATA}".lstrip("/"): cpu.Buffer.from_bytes(json.dumps(node).encode())
        for name, node in nodes.items()
        if node
    }
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", message="Consolidated metadata is currently not part")
        zarr.consolidate_metadata(MemoryStore(held))
    (path / METADATA).write(held[METADATA].to_bytes(), durable=True)


def open_tree(path: Location) -> xr.DataTree:
    """Lazily, without Dask. Reading a chunk that is lost or damaged is an error."""
    store: Any = Reader(Location(path.url), Listed(Location(path.url)))
    tree = xr.open_datatree(store, engine="zarr", chunks=None, decode_timedelta=False, zarr_format=3)
    tree.__class__ = Results
    return tree


def open_group(group: Location) -> xr.Dataset:
    """Lazily, in a store that may be unfinished. Every chunk that is read must have been written."""
    store: Any = Reader(group)
    if not (group / METADATA).exists():
        raise DamagedError(f"{group / METADATA}: is missing")
    return xr.open_zarr(store, chunks=None, consolidated=False, decode_timedelta=False, zarr_format=3)
