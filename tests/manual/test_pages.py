"""Each page is followed from top to bottom, as it is written, in a folder like a reader's.

Only the sizes differ: the synthetic region has 20 cells, and the real ones are read in full but not simulated, which
`make validate` does. `tests/deployment` follows the page on clusters.
"""

import re
import shutil
import subprocess
import sys
from functools import cache

import matplotlib.pyplot as plt
import pandas as pd
import pooch
import pytest

import regional_model
from benchmarks.files import CHECKOUT
from regional_model.inputs import download
from tests.manual.pages import PAGES, blocks, commands, commands_of

CELLS = 20
FILES = {
    "my_region/links.csv": "zone,downstream,length\nupland_west,upland_east,5\nupland_east,,5\n"
    "plateau_west,plateau_east,5\nplateau_east,,5\n",
    "my_region/gauges.csv": "name,zone\nMill,upland_east\n",
    "my_region/lakes.csv": "name,zone,area,mean_depth\nMere,plateau_east,0.3,5\n",
    "slower.toml": "waters.slow_time = 500\n",
    "plan.toml": "samples_per_year = 12\n",
    "coupling.toml": 'region = "my_region"\nstart = 2020-12-01\n',
    "calibration.toml": 'region = "my_region"\nspin_up_years = 1\nfitting = { start = 2011-01-01, end = 2011-12-31 }\n'
    '[[steps]]\ntrials = 8\ntargets = [{ variable = "discharge" }]\nbounds.waters.fast_time = [2, 30]\n',
    "small_sweep.toml": 'region = "my_region"\nbaseline.run.end = 2050-12-31\nbaseline.climate.reuse = [1991, 2020]\n'
    "scenarios.cover_crops.measures.cover_crops.start = 2021-01-01\n",
    "climates.toml": 'region = "my_region"\nbaseline.run = { end = 1991-12-31, spin_up_years = 0 }\n'
    'factors.climate.levels = { present = {}, wet = { files = ["pipelines/wet_climate.toml"] } }\n',
}
RIVERS = """
[rivers]
zones = "water_bodies"
downstream = "links.csv"
gauges = "gauges.csv"
lakes = "lakes.csv"
[[observations]]
file = "synthetic_flow.csv"
"""
STORES = {"run.zarr": "my_region", "sweep.zarr": "small_sweep.toml", "climates.zarr": "climates.toml"}
SHOWING = [
    page
    for page in PAGES
    if page != "docs/cluster.md" and (commands_of(page) or any(language == "python" for language, _ in blocks(page)))
]


@pytest.fixture(scope="session")
def desk(tmp_path_factory):
    """The files that pages take for granted."""
    folder = tmp_path_factory.mktemp("desk")
    shutil.copytree(CHECKOUT / "pipelines", folder / "pipelines")
    for file in folder.glob("pipelines/*sweep.toml"):
        file.write_text(re.sub(r"(?m)^cells = \d+", f"cells = {CELLS}", file.read_text()))
    region = regional_model.init(folder / "my_region", cells=CELLS)
    (region / "region.toml").write_text((region / "region.toml").read_text() + RIVERS)
    days = pd.date_range("2011-01-01", "2012-12-31", name="date")
    pd.DataFrame({"gauge": "Mill", "discharge": 0.3 - days.month / 100}, days).to_csv(region / "synthetic_flow.csv")
    for name, text in FILES.items():
        (folder / name).write_text(text)
    return folder


@pytest.fixture(scope="session")
def stores(desk, tmp_path_factory):
    """Gives the path of a store that a page reads, which is made when it is first asked for."""
    folder = tmp_path_factory.mktemp("stores")

    @cache
    def made(name):
        (regional_model.run if name == "run.zarr" else regional_model.sweep)(desk / STORES[name], folder / name)
        return folder / name

    return made


@pytest.mark.parametrize("page", SHOWING)
def test_the_page_can_be_followed(page, desk, stores, request, command, pool, tmp_path, monkeypatch):
    monkeypatch.chdir(folder := shutil.copytree(desk, tmp_path / "checkout"))
    plt.switch_backend("Agg")
    names = {"regional_model": regional_model}

    def provide(text):
        for name in (name for name in STORES if name in re.findall(r"[\w.]+", text) and not (folder / name).exists()):
            (folder / name).symlink_to(stores(name))

    for language, text in blocks(page):
        if language == "python":
            provide(text)
            exec(compile(text, page, "exec"), names)
        elif saved := re.match(r"# save as (\S+)", text):
            (folder / saved[1]).write_text(text)
        for program, *words in commands(text) if not language else ():
            if program == "make":  # CI runs those that need no other program
                subprocess.run(["make", "--dry-run", *words], cwd=CHECKOUT, check=True, capture_output=True)
                assert words[0] == "bench" or f"make {words[0]}\n" in (CHECKOUT / ".ci/run").read_text()
            elif program == "python":
                data = request.getfixturevalue("shared_data")
                words = [word.replace("../shared/data", str(data)) for word in words]
                subprocess.run([sys.executable, *words], cwd=CHECKOUT, check=True, capture_output=True)
            else:
                assert program == "regional-model"
                provide(" ".join(words[:2]))
                code, _, printed = command(*_smaller(words, request, folder, monkeypatch))
                assert code == 0, printed
    plt.close("all")


def _smaller(words, request, folder, monkeypatch):
    if words[0] == "init":
        shutil.rmtree(folder / words[1])
        return [*words, "--cells", CELLS]
    if not any(word.startswith("grids/") for word in words):
        return words
    data = request.getfixturevalue("shared_data")
    (folder / "grids").symlink_to(CHECKOUT / "grids")
    (folder.parent / "shared").symlink_to(data.parent)

    def get(address, path, checksum):
        """From the copy at hand, in place of the internet."""
        path.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(next(f for f in (data / "moselle").rglob(path.name) if pooch.file_hash(f) == checksum), path)

    monkeypatch.setattr(download, "_get", get)
    monkeypatch.setattr(pooch, "os_cache", lambda name: folder / "cache")
    return [*words, "--dry-run"]


@pytest.mark.parametrize("page", PAGES)
def test_every_link_leads_somewhere(page):
    broken = []
    for file, anchor in re.findall(
        r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", (CHECKOUT / page).read_text(encoding="utf-8")
    ):
        target = (CHECKOUT / page).parent / file if file else CHECKOUT / page
        headings = re.findall(r"(?m)^#+ (.*)", target.read_text(encoding="utf-8")) if anchor and target.exists() else []
        anchors = [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]
        broken += [f"{file}#{anchor}"] * (not target.exists() or anchor not in ("", *anchors))
    assert broken == []
