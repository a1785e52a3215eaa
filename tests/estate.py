"""The toy region with weather, so that it can be built and run: 600 ha, all cropland until a test says otherwise."""

import pandas as pd

import regional_model
from regional_model.grid.build import make_grid
from tests.grid.toy import NORTH, WEST, Toy, box
from tests.kernels.rig import seasons
from tests.toml_files import write_toml

LINKS = "zone,downstream,length\nwest,east,5\neast,far,\nfar,,\n"
LINKS_WITHOUT_LENGTHS = "zone,downstream\nwest,east\neast,\n"
MILL = "name,zone\nmill,east\n"
POND = "name,zone,area,mean_depth,max_depth,secchi_depth\npond,east,0.2,3,8,1\n"


class Estate(Toy):
    """Its zone layer `sides` has the 200 ha of `west` and the 400 ha of `east`."""

    def __init__(self, folder, years=12):
        super().__init__(folder)
        series = seasons(years)[0]
        weather = pd.DataFrame(series[:, :3], columns=["precipitation", "tmin", "tmax"])
        weather.loc[::45, "precipitation"] = 35.0
        weather.assign(date=pd.date_range("2001-01-01", periods=len(series))).to_csv(folder / "days.csv", index=False)
        self.text("stations.csv", f"station,x,y\nhere,{WEST},{NORTH}\n")
        sides = [("west", box(0, 0, 1000, 2000)), ("east", box(1000, 0, 3000, 2000)), ("far", box(9000, 0, 9900, 900))]
        self.config |= {
            "name": "Synthetic estate",
            "synthetic": True,
            "weather": {"stations": "stations.csv", "file": "days.csv", "precipitation": {}, "tmin": {}, "tmax": {}},
            "zones": {"sides": self.polygons("sides.gpkg", sides)},
            "run": {"spin_up_years": 0},
            "outputs": {"variables": ["all"]},
        }

    def census(self, settings=(), **tables):
        for name, text in tables.items():
            self.text(f"{name}.csv", text)
        self.config["census"] = {name: f"{name}.csv" for name in tables} | dict(settings)

    def rivers(self, links=LINKS, gauges=MILL, **tables):
        """By default the west drains through the east, which is gauged."""
        for name, text in {"links": links, "gauges": gauges, **tables}.items():
            self.text(f"{name}.csv", text)
        files = {name: f"{name}.csv" for name in ("gauges", *tables)}
        self.config["rivers"] = {"zones": "sides", "downstream": "links.csv"} | files

    def save(self):
        return self.toml("region.toml", self.config).parent

    def toml(self, name, tables):
        return write_toml(self.folder / name, tables)

    def grid(self):
        return make_grid(self.save())

    def run(self, scheduler, name="run", **options):
        return regional_model.run(
            self.save(), self.folder / f"{name}.zarr", scheduler=scheduler, progress=False, **options
        )

    def sweep(self, scheduler, tables, **options):
        file = self.toml("sweep.toml", {"region": str(self.save())} | tables)
        return regional_model.sweep(file, self.folder / "sweep.zarr", scheduler=scheduler, progress=False, **options)


def yearly(run, name, zone=None, **labels):
    """By year, for the region or one of its sides."""
    values = run["zones/sides" if zone else "cells"][name].sel(labels)
    values = values.sel(zone=zone) if zone else values.mean(["y", "x"])
    return values.assign_coords(time=values["time"].dt.year).to_pandas()
