"""The nested tables of a TOML file: laid over each other, taken apart and put together."""

from collections.abc import Iterator, Mapping
from typing import Any

Key = tuple[str, ...]  # the tables that lead to a value, and its name


def merged(*layers: Mapping[str, Any]) -> dict[str, Any]:
    """Nested tables, key by key. The later wins."""
    found: dict[str, Any] = {}
    for layer in layers:
        for key, value in layer.items():
            earlier = found.get(key) if isinstance(found.get(key), Mapping) else None
            found[key] = merged(earlier or {}, value) if isinstance(value, Mapping) else value
    return found


def leaves(tables: Mapping[str, Any], above: Key = ()) -> Iterator[tuple[Key, Any]]:
    """Each value that is no table, with its key."""
    for name, value in tables.items():
        yield from leaves(value, (*above, name)) if isinstance(value, Mapping) else [((*above, name), value)]


def nested(values: Mapping[Key, Any]) -> dict[str, Any]:
    """The reverse of `leaves`."""
    tables: dict[str, Any] = {}
    for (*above, name), value in values.items():
        table = tables
        for key in above:
            table = table.setdefault(key, {})
        table[name] = value
    return tables
