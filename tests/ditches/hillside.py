"""A synthetic slope: `top` drains over `low` and `side` over a road, into a ditch of two reaches."""

import datetime

import geopandas
import numpy as np
import pandas as pd
import rasterio
import shapely
import tomli_w

import regional_model
from benchmarks.validation.ditch_files import LOAM
from regional_model.config.nesting import merged

WEST, SOUTH = 700_000, 6_600_000
START = datetime.date(2020, 5, 1)
STABLE = {"molar_mass": 200, "koc": 100, "soil_half_life": 1e9, "foliar_half_life": 1e9}


def box(west, south):
    return shapely.box(WEST + west, SOUTH + south, WEST + west + 100, SOUTH + south + 100)


def line(*points):
    return shapely.LineString([(WEST + x, SOUTH + y) for x, y in points])


def spray(substance="x", **keys):
    return {"substance": substance, "dose": 1000, "drift": 0, "dates": [START]} | keys


class Hillside:
    def __init__(self, folder):
        self.folder, self.file = folder, folder / "ditches.toml"
        fields = {
            "name": ["top", "low", "side"],
            "downstream": ["low", "upper", "road"],
            "land_use": "bare",
            "soil": "loam",
        }
        road = {"name": ["road"], "downstream": "lower", "width": 5.0}
        reaches = {"name": ["upper", "lower"], "downstream": ["lower", "outlet"], "width": 0.5, "ditch_type": "plain"}
        layers = {
            "fields": (fields, [box(0, 100), box(0, 0), box(100, 20)]),
            "roads": (road, [line((100, 12), (200, 12))]),
            "reaches": (reaches, [line((0, 0), (100, 0)), line((100, 0), (240, 0))]),
        }
        self.layers = {
            name: geopandas.GeoDataFrame(columns | {"slope": 0.03}, geometry=shapes, crs=2154)
            for name, (columns, shapes) in layers.items()
        }
        self.rain = {"2020-05-02 12:00": 30.0, "2020-05-05 23:45": 20.0}  # each in half an hour
        self.daily = {"pet": 3.0, "tmin": 10.0, "tmax": 20.0, "radiation": 20.0}
        self.keys = {
            "name": "Hillside",
            "synthetic": True,
            "run": {"start": START, "end": datetime.date(2020, 5, 8)},
            "landscape": {name: {"file": "map.gpkg", "layer": name} for name in layers},
            "weather": {"rain": {"file": "rain.csv", "duration": 30}, "daily": {"file": "daily.csv"}},
            "soils": {"loam": {"horizons": [LOAM | {"bottom": 600}]}},
            "land_uses": {"bare": {"leaf_area": 0}},
            "ditch_types": {"plain": {"soil": "loam"}},
            "substances": {"x": STABLE},
            "applications": {"all": spray()},
        }

    def save(self, **changes):
        (self.folder / "map.gpkg").unlink(missing_ok=True)
        for name, frame in self.layers.items():
            frame.to_file(self.folder / "map.gpkg", layer=name)
        pd.Series(self.rain, name="precipitation").to_csv(self.folder / "rain.csv", index_label="time")
        days = pd.date_range("2020-01-01", "2020-12-31", name="date")
        pd.DataFrame(self.daily, days).to_csv(self.folder / "daily.csv")
        self.file.write_text(tomli_w.dumps(merged(self.keys, changes)))
        return self.file

    def run(self, **changes):
        return regional_model.ditches(self.save(**changes))

    def totals(self, **changes):
        """Of each element's budgets, with the first substance."""
        budgets = self.run(**changes)["budgets"].to_dataset()
        return budgets.isel(substance=0, missing_dims="ignore").sum("day")

    def write_dem(self):
        """It falls by 4 % to the ditch and by 1 % along it."""
        x, y = np.meshgrid(np.arange(-19, 260, 2), np.arange(219, -20, -2))
        transform = rasterio.Affine(2, 0, WEST - 20, 0, -2, SOUTH + 220)
        profile = {"width": x.shape[1], "height": x.shape[0], "count": 1, "dtype": "float64", "crs": "EPSG:2154"}
        with rasterio.open(self.folder / "dem.tif", "w", transform=transform, **profile) as dem:
            dem.write(50 + 0.04 * abs(y) - 0.01 * x, 1)
        self.keys["landscape"]["dem"] = {"file": "dem.tif"}
