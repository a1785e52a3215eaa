import numpy as np
import pandas as pd
import pytest

from tests.grid.toy import CROPS, GRASS, SHAPE, box
from tests.in_process import take_over
from tests.sweeps.farm import farm, measure

SCRIPT, FORMULA = "<script>window.hit=1</script><b>x</b>", "=1+1"
MEASURED = 0.05  # m3/s, on the days of 2003


@pytest.fixture(scope="session")
def names():
    """Of the western water body, which is all grass, and of the eastern one, which is all crops."""
    return SCRIPT, FORMULA


@pytest.fixture(scope="session")
def stores(tmp_path_factory):
    """A run and a sweep of a synthetic valley, from 2001 to 2012."""
    estate = farm(tmp_path_factory.mktemp("valley"), "2012-12-25")
    estate.raster("cover.tif", np.where(np.indices(SHAPE)[1] < 10, GRASS, CROPS))
    sides = [(SCRIPT, box(0, 0, 1000, 2000)), (FORMULA, box(1000, 0, 3000, 2000))]
    links = f"zone,downstream,length\n{SCRIPT},{FORMULA},5\n{FORMULA},,5\n"
    estate.rivers(links, gauges=f"name,zone\n<i>mill</i>,{FORMULA}\n")
    days = pd.date_range("2003-01-01", "2003-12-31", name="date")
    flow = MEASURED * (1 + 0.5 * np.sin(2 * np.pi * np.arange(365) / 365))
    pd.DataFrame({"gauge": "<i>mill</i>", "discharge": flow}, days).to_csv(estate.folder / "measured.csv")
    estate.config |= {
        "name": f"Valley {SCRIPT}",
        "zones": {"sides": estate.polygons("named.gpkg", sides)},
        "observations": [{"file": "measured.csv"}],
        "pesticides": {"isoproturon": {"dose": 1000, "crops": ["winter_wheat"], "after": "sowing"}},
        "outputs": {"frequency": "month"},
    }
    scenarios = {"less": measure("fertiliser", n_factor=0.3)}
    with pytest.MonkeyPatch.context() as patch:
        take_over(patch)
        return estate.run(None), estate.sweep(None, {"scenarios": scenarios, "costs": {"fertiliser": 10}})


@pytest.fixture
def valley(stores):
    return stores[0]


@pytest.fixture
def sweep(stores):
    return stores[1]
