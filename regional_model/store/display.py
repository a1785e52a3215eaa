"""How an open store shows itself at a prompt and in a notebook."""

from collections.abc import Mapping
from html import escape
from typing import Any

import xarray as xr

from regional_model.errors import spell_some

MOST_NAMES = 8
HINT = 'Open a group as run["cells"]. For a first look: regional_model.plot_map, plot_series, balance_table.'


def title_of(attributes: Mapping[Any, Any]) -> str:
    return ("SYNTHETIC data: " if attributes["synthetic"] else "") + attributes["title"]


class Results(xr.DataTree):
    """A DataTree whose root shows a summary in place of its thousand arrays."""

    __slots__ = ()

    def __repr__(self) -> str:  # type: ignore[override]
        if not self._is_store:
            return super().__repr__()
        groups = [f"  {name}: {_sizes(group)}; {len(group)} variables" for name, group in self._groups().items()]
        assumed = [f"  {text}" for text in self.attrs.get("assumptions", ())]
        lines = [title_of(self.attrs), *self._facts(), "Groups:", *groups]
        return "\n".join([*lines, *["Assumed for lack of data:"] * bool(assumed), *assumed])

    __str__ = __repr__

    def _repr_html_(self) -> str:
        if not self._is_store:
            return super()._repr_html_()
        parts = [f"<h4>{escape(title_of(self.attrs))}</h4>", f"<p>{'<br>'.join(map(escape, self._facts()))}</p>"]
        for name, group in self._groups().items():
            rows = [
                (key, ", ".join(map(str, one.dims)), one.attrs.get("units", ""), one.attrs.get("long_name", ""))
                for key, one in group.items()
            ]
            parts.append(_folded(f"<code>{escape(name)}</code> {escape(_sizes(group))}", rows))
        if assumed := self.attrs.get("assumptions"):
            parts.append(_folded(f"{len(assumed)} assumptions for lack of data", [(text,) for text in assumed]))
        return f"<div>{''.join(parts)}{f'<p>{escape(HINT)}</p>' * ('zones' in self.children)}</div>"

    @property
    def _is_store(self) -> bool:
        return self.is_root and {"kind", "title", "synthetic"} <= self.attrs.keys()

    def _groups(self) -> dict[str, xr.Dataset]:
        nodes = (node for node in self.subtree if node.data_vars and not node.path.startswith(("/grid/", "/shares/")))
        groups = {node.path.strip("/") or "/": node.to_dataset()[list(node.data_vars)] for node in nodes}
        return dict(sorted(groups.items()))

    def _facts(self) -> list[str]:
        period = self.attrs.get("configuration", {}).get("run") or {}
        dated = f", {period['start']} to {period['end']}" if period.get("start") and period.get("end") else ""
        facts = [f"A {self.attrs['kind']} store{dated}"]
        if "scenario" in self.dims:
            facts.append(f"Scenarios: {spell_some(self['scenario'].to_numpy().tolist(), MOST_NAMES)}")
        if failed := self.attrs.get("failed"):
            facts.append(f"Failed: {', '.join(failed)}")
        if residuals := self.attrs.get("worst_residuals"):
            facts.append(f"Budgets close to {max(residuals.values()):.0e} of their throughput")
        return facts


def _sizes(group: xr.Dataset) -> str:
    return ", ".join(f"{name} {size:,}" for name, size in group.sizes.items())


def _folded(summary: str, rows: list[Any]) -> str:
    cells = ("".join(f'<td style="text-align:left">{escape(str(cell))}</td>' for cell in row) for row in rows)
    return (
        f"<details><summary>{summary}</summary><table>{''.join(f'<tr>{row}</tr>' for row in cells)}</table></details>"
    )
