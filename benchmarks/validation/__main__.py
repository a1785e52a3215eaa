"""Run the comparisons with outside data, and write docs/validation.md and its plots."""

import argparse
import logging
import re
import textwrap
from collections.abc import Iterable, Mapping
from pathlib import Path

import pandas as pd

from benchmarks.files import CHECKOUT
from benchmarks.validation import CASES
from benchmarks.validation.case import Case

DOCS = CHECKOUT / "docs"
PAGE = DOCS / "validation.md"
INTRODUCTION = """\
# Validation

`make validate` runs every comparison with outside data and writes this page. The data are read from `../shared/data`
and are not part of the project. All cases use the default parameters unless they say otherwise. It takes about 40
minutes on two cores; `python -m benchmarks.validation CASE` renews one section."""


def rows(header: Iterable[object], body: Iterable[Iterable[object]]) -> str:
    titles = [str(title) for title in header]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in (titles, ["---"] * len(titles), *body))


def table(frame: pd.DataFrame) -> str:
    return rows([frame.index.name, *frame.columns], frame.itertuples())


def paragraph(text: str) -> str:
    return textwrap.fill(" ".join(text.split()), 120, break_on_hyphens=False, break_long_words=False)


def section(name: str, case: Case) -> str:
    checks = [(c.name, f"{c.value:.{c.decimals}f}", c.target, "met" if c.met else "**missed**") for c in case.checks]
    parts = [f"## {case.title}", paragraph(case.method), paragraph(f"**Fitted.** {case.fitted}")]
    parts += [rows(["Check", "Result", "Target", ""], checks), *map(table, case.tables)]
    parts += [f"![{case.title}](validation/{name}.png)"] * (case.figure is not None)
    return "\n\n".join(parts + [paragraph(text) for text in case.remarks.split("\n\n") if text.strip()])


def page(sections: Mapping[str, str]) -> str:
    def summary(text: str) -> tuple[str, str]:
        title, met = text.split("\n")[0].removeprefix("## "), text.count("| met |")
        link = f"[{title}](#{title.lower().replace(' ', '-').replace(chr(39), '')})"
        return link, f"{met} of {met + text.count('| **missed** |')}"

    table = rows(["Case", "Targets met"], map(summary, sections.values()))
    return "\n\n".join([INTRODUCTION, table, *(f"<!-- {name} -->\n{text}" for name, text in sections.items())]) + "\n"


def written_sections() -> dict[str, str]:
    parts = re.split(r"^<!-- (\w+) -->\n", PAGE.read_text(encoding="utf-8"), flags=re.MULTILINE)
    return dict(zip(parts[1::2], map(str.strip, parts[2::2]), strict=True))


def main() -> None:
    known = {case.__name__: case for case in CASES}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", help=f"run only these, and keep the rest of the page: {', '.join(known)}")
    parser.add_argument("--data", type=Path, default=CHECKOUT.parent / "shared/data")
    arguments = parser.parse_args()
    if not arguments.data.is_dir() or set(arguments.cases) - known.keys():
        parser.error(f"expected the data in {arguments.data}, and cases among {', '.join(known)}")
    logging.disable(logging.WARNING)
    (DOCS / "validation").mkdir(exist_ok=True)
    for name in arguments.cases or known:
        case = known[name](arguments.data)
        if case.figure is not None:
            case.figure.savefig(DOCS / f"validation/{name}.png", dpi=80)
        sections = written_sections() | {name: section(name, case)}
        print(sections[name], end="\n\n", flush=True)
        PAGE.write_text(page({one: sections[one] for one in known if one in sections}), encoding="utf-8")


if __name__ == "__main__":
    main()
