"""The blocks that the manual's pages show."""

import re
import shlex

from benchmarks.files import CHECKOUT

PAGES = [
    path.relative_to(CHECKOUT).as_posix()
    for pattern in ("README.md", "docs/*.md", "grids/*/README.md")
    for path in sorted(CHECKOUT.glob(pattern))
]
PROGRAMS = ("regional-model", "make", "python", "sbatch", "pip", "pytest", "docker", "kubectl", "apptainer")


def blocks(page):
    """Each one's language and text."""
    return re.findall(r"^```(\w*)\n(.*?)^```", (CHECKOUT / page).read_text(encoding="utf-8"), re.S | re.M)


def commands(text):
    lines = text.replace("\\\n", "").splitlines()
    return [shlex.split(line, comments=True) for line in lines if line.partition(" ")[0] in PROGRAMS]


def commands_of(page):
    return [words for language, text in blocks(page) if not language for words in commands(text)]
