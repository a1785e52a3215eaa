"""Small files laid out as ERA5, E-OBS and CORDEX publish theirs, and the daily weather that they hold."""

import re

import numpy as np
import pyproj
import xarray as xr

from benchmarks.files import CHECKOUT

MANUAL = CHECKOUT / "docs/weather.md"
TO_TWO_METRES = 0.748  # from 10 m: FAO 56, table 2.9


def recipe(title):
    """The keys of the manual's [weather] table with this comment."""
    return re.search(rf"\[weather\] +# {title}\n(.*?)```", MANUAL.read_text(), re.DOTALL)[1]


def at(longitude, latitude):
    return (*pyproj.Transformer.from_crs(4326, 3035, always_xy=True).transform(longitude, latitude), 100)


def of_cell(result, cell=0):
    return result[0].isel(site=result[1].site.values[cell])


def dates(result):
    return result[0].time.dt.strftime("%Y-%m-%d").values.tolist()


def packed(array):
    """Sixteen bits over the range of the file, as grib_to_netcdf writes them."""
    low, high = float(array.min()), float(array.max())
    scale = (high - low) / 65533 or 1.0
    return {"dtype": "i2", "scale_factor": scale, "add_offset": low + 32766 * scale, "_FillValue": -32767}


ERA5_CELLS = [at(-0.3, 50.45), at(0.2, 50.05)]
ERA5_FACTORS = [1.1, 2.3]  # of their pixels' rain
ERA5_DATES = ["2020-02-27", "2020-02-28", "2020-02-29", "2020-03-01", "2020-03-02"]
ERA5_RAIN = np.array([2.0, 0, 14, 6, 9])  # mm
ERA5_SUN = np.array([8.0, 11, 3, 6, 9])  # MJ m-2
ERA5_TMEAN = np.array([6.0, 7, 9, 8, 5])  # degC, with a range of 8 K
ERA5_ATTRS = {
    "tp": ("m", "Total precipitation", "accum"),
    "ssrd": ("J m**-2", "Surface short-wave (solar) radiation downwards", "accum"),
    "t2m": ("K", "2 metre temperature", "instant"),
    "d2m": ("K", "2 metre dewpoint temperature", "instant"),
    "u10": ("m s**-1", "10 metre U wind component", "instant"),
    "v10": ("m s**-1", "10 metre V wind component", "instant"),
}


def era5(land=False):
    """Hours from 27 February 2020 to 3 March 00:00, as the Climate Data Store has written them since 2024.

    A quarter of each day's rain falls in its first hour and half in its last, so that a slip of an hour shows.
    """
    hours = np.arange(5 * 24 + 1)
    rain_shares, sun_shares = np.zeros((2, 24))
    rain_shares[[0, 12, 23]], sun_shares[8:16] = (0.25, 0.25, 0.5), 1 / 8

    def amounts(totals, shares):
        by_hour = np.outer(totals, shares.cumsum() if land else shares)
        return np.append(totals[0], by_hour)  # the first stamp closes 26 February

    turning = 2 * np.pi * hours / 24
    series = {
        "tp": amounts(ERA5_RAIN / 1000, rain_shares),
        "ssrd": amounts(ERA5_SUN * 1e6, sun_shares),
        "t2m": 273.15 + np.append(ERA5_TMEAN, 30)[hours // 24] - 4 * np.cos(turning - np.pi / 4),
        "d2m": np.full(len(hours), 274.15),
        "u10": 5 * np.cos(turning),  # 5 m/s all day, with a mean of nothing
        "v10": 5 * np.sin(turning),
    }
    seconds = np.datetime64(ERA5_DATES[0], "s").astype("i8") + 3600 * hours
    data = xr.Dataset(
        coords={
            "number": ((), 0, {"standard_name": "realization"}),
            "valid_time": ("valid_time", seconds, {"units": "seconds since 1970-01-01"}),
            "latitude": ("latitude", [50.5, 50.25, 50], {"units": "degrees_north"}),
            "longitude": ("longitude", [-0.5, -0.25, 0, 0.25], {"units": "degrees_east"}),
            "expver": ("valid_time", np.where(hours < 100, "0001", "0005")),
        }
    )
    data.valid_time.attrs["calendar"] = "proleptic_gregorian"
    factors = 1 + np.arange(3)[:, None] / 2 + np.arange(4) / 10
    for name, (unit, long_name, kind) in ERA5_ATTRS.items():
        values = series[name][:, None, None] * (factors if name == "tp" else np.ones_like(factors))
        attrs = {"units": unit, "long_name": long_name, "standard_name": "unknown", "GRIB_stepType": kind}
        data[name] = (("valid_time", "latitude", "longitude"), values.astype("f4"), attrs)
    return data


def save_era5(data, folder):
    """A download for each month, which unpacks into a file of sums and one of moments."""
    for month, steps in (("02", slice(72)), ("03", slice(72, None))):
        (folder / f"era5/2020-{month}").mkdir(parents=True, exist_ok=True)
        for kind in ("accum", "instant"):
            part = data.filter_by_attrs(GRIB_stepType=kind).isel(valid_time=steps)
            part.to_netcdf(folder / f"era5/2020-{month}/data_stream-oper_stepType-{kind}.nc")


def save_old_era5(data, path):
    """As before 2024: packed, in hours since 1900, from 0 to 360 east, and with the releases side by side."""
    releases = [data.where(data.expver == name).drop_vars(["expver", "number"]) for name in ("0001", "0005")]
    old = xr.concat(releases, xr.Variable("expver", np.array([1, 5], "i4"))).rename(valid_time="time")
    hours = (old.time.values // 3600 + 25567 * 24).astype("i4")
    old["time"] = ("time", hours, {"units": "hours since 1900-01-01 00:00:00.0", "calendar": "gregorian"})
    old = old.assign_coords(longitude=(old.longitude % 360).astype("f4")).sortby("longitude")
    for array in old.values():
        del array.attrs["GRIB_stepType"]
    old.attrs["history"] = "2020-03-09 10:00:00 GMT by grib_to_netcdf-2.16.0"
    path.parent.mkdir(parents=True)
    encoding = {name: packed(array) for name, array in old.items()}
    old.transpose("time", "expver", ...).to_netcdf(path, format="NETCDF3_64BIT", encoding=encoding)


E_OBS = {  # unit, scale, and the values from 30 December 1999
    "rr": ("mm", 0.1, [0, 12.3, 0.4, 7]),
    "tn": ("Celsius", 0.01, [-3.21, 0.5, 2, 1]),
    "tx": ("Celsius", 0.01, [1.5, 4.25, 6, 3]),
    "qq": ("W/m2", 1.0, [50, 10, 25, 40]),
    "hu": ("%", 0.01, [80, 93.5, 90, 85]),
    "fg": ("m/s", 0.01, [2, 6.5, 4, 3]),
}


def save_e_obs(folder, **changed):
    """Rows from the south, and sea in the west. Rain grows by 1 mm a row and 0.1 a column; wind has a wider grid."""
    (folder / "e-obs").mkdir(exist_ok=True)
    for name, (unit, scale, series) in E_OBS.items():
        longitude = np.arange(-2 if name == "fg" else 0, 4) / 10 + 2.949860
        values = np.array(changed.get(name, series), float)[:, None, None] + np.zeros((3, len(longitude)))
        if name == "rr":
            values += np.arange(3)[:, None] + np.arange(4) / 10
        coords = {
            "time": ("time", 18260.0 + np.arange(4), {"units": "days since 1950-01-01 00:00", "calendar": "standard"}),
            "latitude": ("latitude", np.arange(3) / 10 + 51.049861, {"units": "degrees_north", "axis": "Y"}),
            "longitude": ("longitude", longitude, {"units": "degrees_east", "axis": "X"}),
        }
        array = xr.DataArray(np.where(longitude < 3, np.nan, values), coords, list(coords), name, {"units": unit})
        if name == "qq":
            array = array.expand_dims(ensemble=[10.0]).rename(latitude="lat", longitude="lon")
        encoding = {name: {"dtype": "i2", "scale_factor": np.float32(scale), "_FillValue": -9999, "zlib": True}}
        array.to_netcdf(folder / f"e-obs/{name}_ens_mean_0.1deg_reg_v31.0e.nc", encoding=encoding)


CORDEX = {  # unit, and the value of all but rain
    "pr": ("kg m-2 s-1", None),
    "tasmin": ("K", 288.15),
    "tasmax": ("K", 298.15),
    "rsds": ("W m-2", 80),
    "hurs": ("%", 70),
    "sfcWind": ("m s-1", 4),
    "huss": ("1", 0.01),
    "ps": ("Pa", 90000),
}
RLON, RLAT = -8.795 + 0.11 * np.arange(5), 0.605 + 0.11 * np.arange(4)  # of EUR-11, around Brussels


def unrotated(rlon, rlat):
    """Degrees east and north, by turning the sphere until the pole of EUR-11 stands at 39.25 N, 162 W."""
    east, north, tilt = np.radians(rlon), np.radians(rlat), np.radians(90 - 39.25)
    x, y, z = np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)
    x, z = x * np.cos(tilt) - z * np.sin(tilt), x * np.sin(tilt) + z * np.cos(tilt)
    return np.degrees(np.arctan2(y, x)) + 18, np.degrees(np.arcsin(z))


def cordex(name, first_day, rain, calendar="360_day"):
    """Days stamped at noon. `rain` (mm) falls in row 2, column 1, and twice as much elsewhere."""
    days = first_day + np.arange(len(rain), dtype=float)
    unit, value = CORDEX[name]
    values = np.full((len(rain), 4, 5), value or 2 * np.asarray(rain)[:, None, None] / 86400, "f4")
    if name == "pr":
        values[:, 2, 1] /= 2
    longitude, latitude = unrotated(*np.meshgrid(RLON, RLAT))
    pole = {"grid_north_pole_latitude": 39.25, "grid_north_pole_longitude": -162.0}
    time = {"units": "days since 1949-12-01 00:00:00", "calendar": calendar, "bounds": "time_bnds"}
    data = xr.Dataset(
        {
            name: (("time", "rlat", "rlon"), values, {"units": unit, "grid_mapping": "rotated_pole"}),
            "time_bnds": (("time", "bnds"), days[:, None] + [0, 1]),
            "rotated_pole": ((), b"", {"grid_mapping_name": "rotated_latitude_longitude", **pole}),
        },
        {
            "time": ("time", days + 0.5, time),
            "rlat": ("rlat", RLAT, {"standard_name": "grid_latitude", "units": "degrees", "axis": "Y"}),
            "rlon": ("rlon", RLON, {"standard_name": "grid_longitude", "units": "degrees", "axis": "X"}),
            "lat": (("rlat", "rlon"), latitude, {"standard_name": "latitude", "units": "degrees_north"}),
            "lon": (("rlat", "rlon"), longitude, {"standard_name": "longitude", "units": "degrees_east"}),
        },
    )
    data[name].encoding = {"_FillValue": np.float32(1e20), "missing_value": np.float32(1e20)}
    return data if name in ("pr", "rsds", "ps") else data.assign_coords(height=10.0 if name == "sfcWind" else 2.0)
