"""Real maps, against the figures that their providers give."""

import numpy as np
import pytest

from benchmarks.files import GRIDS
from tests.grid.toy import survey_file

MOSELLE = GRIDS / "moselle/region.toml"


def test_the_moselle_has_its_area_height_and_land_cover(shared_data):
    landscape = survey_file(MOSELLE, shared_data / "moselle")
    cells, patches = landscape.cells, landscape.patches.to_dataframe()
    assert cells["area"].sum() / 1e6 == pytest.approx(11_636, abs=0.5)
    assert np.average(cells["elevation"], weights=cells["area"]) == pytest.approx(338, abs=0.5)
    percent = 100 * patches.groupby("land_use")["area"].sum() / patches["area"].sum()
    assert percent[["cropland", "grassland", "orchard"]].tolist() == pytest.approx([35.9, 18.5, 1.1], abs=0.05)
    np.testing.assert_allclose(patches.groupby("cell")["area"].sum(), cells["area"], rtol=1e-12)
    shares = landscape.zones["sub_basins"]
    np.testing.assert_allclose(shares["share_area"].groupby(shares["share_cell"]).sum(), cells["area"], rtol=1e-12)


def test_the_selke_has_its_gauges_areas_and_one_ls_factor_at_two_cell_sizes(shared_data, tmp_path):
    gauges = tmp_path / "gauges.csv"
    gauges.write_text("name,x,y\nHausneindorf,4449550,5745150\nMeisdorf,4450750,5729450\nSilberhuette,4437650,5722250")
    crs = {"crs": "EPSG:31468"}
    columns = {"soil": "LBA10", "bottom": "LD[mm]", "clay": "Clay[%]", "sand": "SAND[%]", "bulk_density": "Bd[gcm-3]"}
    maps = {
        "terrain": crs | {"file": "morph/dem.asc"},
        "land_cover": crs | {"file": "morph/LAI_class.asc", "legend": "land_cover.csv"},
        "soil": crs | {"file": "morph/soil_class.asc", "table": "morph/soil_classdefinition.txt", "columns": columns},
        "zones": {"gauges": {"outlets": str(gauges), "flow_directions": crs | {"file": "morph/fdir.asc"}}},
    }
    coarse, fine = (survey_file(MOSELLE, shared_data / "selke", mesh={"cell_size": s}, **maps) for s in (1000, 500))
    upstream = np.cumsum(coarse.zones["gauges"]["zone_area"].values[::-1]) / 1e6
    np.testing.assert_allclose(upstream, [100.9, 179.7, 457.4], atol=0.06)
    means = [np.average(landscape.cells["ls_factor"], weights=landscape.cells["area"]) for landscape in (coarse, fine)]
    assert means[0] == pytest.approx(means[1], rel=0.05)
