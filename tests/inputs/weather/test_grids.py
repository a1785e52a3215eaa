import numpy as np
import pytest
import xarray as xr

from regional_model.errors import InputError
from tests.inputs.weather.products import at

CONFIG = 'file = "grid.nc"\nprecipitation = { name = "pr" }\ntmean = { name = "tas" }\n'


CELLS = [at(-1.2, 51.1), at(1.3, 49.8), at(1.1, 50.3)]


def grid(days=10, calendar="standard", since="2000-01-01"):
    """Pixels of one degree. Rain is 10 (latitude - 48) + longitude mm, and temperature rises by 0.01 K a day."""
    time = xr.Variable("time", np.arange(days), {"units": f"days since {since}", "calendar": calendar})
    data = xr.Dataset(coords={"time": time, "lat": [52.0, 51, 50, 49], "lon": [-2.0, -1, 0, 1, 2]})
    zero = 0 * data.time * data.lat * data.lon
    data["pr"] = (zero + 10 * (data.lat - 48) + data.lon).drop_attrs(deep=False).assign_attrs(units="mm/day")
    data["tas"] = (zero + data.time / 100).drop_attrs(deep=False).assign_attrs(units="degC")
    return data.assign_coords(time=time)


@pytest.fixture
def run(load, tmp_path):
    def run(data, config=CONFIG, cells=CELLS):
        data.to_netcdf(tmp_path / "grid.nc")
        return load(config, cells)

    return run


def rain_of_cells(result, day=0):
    return result[0].precipitation.values[day, result[1].site].tolist()


def test_cells_take_their_pixel_and_share_sites(run):
    weather, cells, _ = result = run(grid())
    assert rain_of_cells(result) == [29, 21, 21]
    assert dict(weather.sizes) == {"time": 10, "site": 2, "month": 12}
    assert weather.attrs["measured"] == ["precipitation"]
    assert all(values.dtype == np.float32 and np.isfinite(values).all() for values in weather.values())
    np.testing.assert_allclose((weather.tmin + weather.tmax)[:, 0] / 2, np.arange(10) / 100, atol=1e-6)
    assert (cells.temperature_offset == 0).all() and (cells.precipitation_factor == 1).all()


@pytest.mark.parametrize(
    "change",
    [
        lambda d: d.sortby("lat"),
        lambda d: d.assign_coords(lon=d.lon % 360),
        lambda d: d.reindex(lon=np.arange(-180.0, 180)).assign_coords(lon=np.arange(-180.0, 180) % 360).sortby("lon"),
        lambda d: d.transpose("lon", "time", "lat"),
        lambda d: d.isel(time=slice(None, None, -1)),
        lambda d: d.expand_dims(height=[2.0]),
        lambda d: d.assign(pr=(d.pr / 86400).assign_attrs(units="kg m-2 s-1")),
        lambda d: d.assign(pr=(d.pr / 1000).assign_attrs(units="m/day")),
        lambda d: d.assign(pr=(d.pr / 1000).assign_attrs(units="m"), tas=(d.tas + 273.15).assign_attrs(units="K")),
        lambda d: d.assign(tas=(d.tas * 1.8 + 32).assign_attrs(units="degrees_Fahrenheit")),
        lambda d: d.assign(pr=d.pr.where(d.lat != 52), tas=d.tas.where(d.lon != 0, -9999)),
    ],
)
def test_the_same_weather_in_another_form(run, change):
    expected, expected_cells, _ = run(grid())
    weather, cells, _ = run(change(grid()))
    xr.testing.assert_allclose(weather.isel(site=cells.site), expected.isel(site=expected_cells.site), atol=1e-5)


def test_a_cell_has_the_same_bits_alone(run):
    together, cells, _ = run(grid(400))
    alone, _, _ = run(grid(400), cells=CELLS[1:2])
    xr.testing.assert_identical(alone.isel(site=0), together.isel(site=cells.site.values[1]))


def test_zarr_and_a_file_for_each_period(load, tmp_path):
    grid().to_zarr(tmp_path / "rain.zarr", consolidated=False)
    grid().isel(time=slice(4, None)).to_netcdf(tmp_path / "tas_a.nc")
    grid().isel(time=slice(1, 4)).to_netcdf(tmp_path / "tas_b.nc")
    config = 'precipitation = { file = "rain.zarr", name = "pr" }\ntmean = { file = "tas_*.nc", name = "tas" }'
    weather, _, assumed = result = load(config, CELLS)
    assert rain_of_cells(result) == [29, 21, 21]
    np.testing.assert_allclose((weather.tmin + weather.tmax)[:, 0] / 2, np.arange(1, 10) / 100, atol=1e-6)
    assert "cut to 2000-01-02 to 2000-01-10" in assumed


def test_rotated_pole_and_two_dimensional_coordinates(run):
    # With the pole at 40 N, 180 E, the rotated origin lies at 50 N on the Greenwich meridian.
    pole = {
        "grid_mapping_name": "rotated_latitude_longitude",
        "grid_north_pole_latitude": 40.0,
        "grid_north_pole_longitude": 180.0,
    }
    rotated = grid().rename(lat="rlat", lon="rlon").assign_coords(rlat=[2.0, 1, 0, -1]).assign(pole=((), 0, pole))
    rotated.pr.attrs["grid_mapping"] = rotated.tas.attrs["grid_mapping"] = "pole"
    assert rain_of_cells(run(rotated, cells=[at(0, 51), at(3.1, 50)])) == [30, 22]

    longitude, latitude = np.meshgrid(grid().lon, grid().lat)
    curvilinear = grid().drop_vars(["lat", "lon"]).rename_dims(lat="j", lon="i")
    curvilinear = curvilinear.assign_coords(lat=(("j", "i"), latitude), lon=(("j", "i"), longitude))
    assert rain_of_cells(run(curvilinear)) == [29, 21, 21]


def test_time_bounds_decide_the_day(run):
    data = grid().assign(bounds=(("time", "side"), np.arange(10)[:, None] + [-1, 0]))
    data.time.attrs["bounds"] = "bounds"
    assert run(data)[0].time[0] == np.datetime64("1999-12-31")


@pytest.mark.parametrize(("calendar", "length"), [("noleap", 365), ("360_day", 360), ("all_leap", 366)])
def test_model_calendars_keep_dates_and_yearly_totals(run, calendar, length):
    data = grid(2 * length, calendar)
    data["pr"] = data.pr.copy(data=np.random.default_rng(1).gamma(0.7, 4, data.pr.shape))
    data["pet"] = (data.pr / 10).assign_attrs(units="mm")
    weather, _, assumed = run(data, CONFIG + "pet = {}", [at(0, 50)])
    weather = weather.isel(site=0)
    source = data.pr.sel(lat=50, lon=0).values.reshape(2, length)
    assert weather.sizes["time"] == 731
    np.testing.assert_allclose(weather.precipitation.groupby("time.year").sum(), source.sum(axis=1), rtol=1e-5)
    np.testing.assert_allclose(weather.pet.groupby("time.year").sum(), source.sum(axis=1) / 10, rtol=1e-5)
    np.testing.assert_allclose(weather.precipitation.sel(time="2001-12-30"), source[1, -1 if length == 360 else -2])
    assert calendar in assumed


def spoil(data, name, value):
    data[name].loc[{"time": 3, "lat": 50, "lon": 1}] = value
    return data


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda d: spoil(d, "pr", np.nan), r"grid.nc, variable 'pr', pixel at x = 1, y = 50, 2000-01-04: .* missing"),
        (lambda d: spoil(d, "pr", -9999), r"2000-01-04: precipitation = -9999 mm, expected 0 to 1000.*nodata"),
        (lambda d: spoil(d, "tas", 3.4e38), r"tmean = 3.4e\+38"),
        (lambda d: d.drop_isel(time=5), "2000-01-06: precipitation is missing"),
        (lambda d: d.assign(tas=d.tas.copy(data=d.tas + 283)), "tmean = 283 degC, expected -70 to 50"),
        (lambda d: d.assign(tas=d.tas.drop_attrs(deep=False)), "'tas' has no unit; give weather.tmean.unit"),
        (lambda d: d.assign(pr=d.pr.assign_attrs(units="K")), "'K' is no unit of precipitation"),
        (lambda d: d.rename(pr="pre"), "no variable 'pr'.*did you mean 'pre'"),
        (lambda d: d.isel(time=[0, 1, 1, 2, 3]), "2000-01-02 occurs more than once"),
        (lambda d: d.assign_coords(time=d.time.copy(data=d.time / 4)), "every 6 h and no time bounds; set .*period"),
        (lambda d: d.sel(lon=[0, 1, 2]), "1 cells lie outside the grid.*longitude -1.200"),
        (lambda d: d.rename(lon="x", lat="y"), "give weather.crs"),
    ],
)
def test_bad_grids_are_refused(run, change, message):
    with pytest.raises(InputError, match=message):
        run(change(grid()))


def test_a_hole_is_filled_on_request_and_counted(run):
    result = run(spoil(grid(), "pr", -9999), CONFIG + "nodata = -9999\nfill_gaps = true")
    assert rain_of_cells(result, day=3) == [29, 31, 31]
    assert "1 of 20 days, at 1 of 2 places" in result[2]


def test_a_wrong_unit_is_overridden_and_declared(run):
    result = run(grid(), CONFIG.replace('"pr"', '"pr", unit = "0.1 mm"'))
    assert rain_of_cells(result) == pytest.approx([2.9, 2.1, 2.1])
    assert "although its file says 'mm/day'" in result[2]


MOSELLE = """
precipitation = { file = "meteo/pre/pre.nc", name = "pre" }
tmean = { file = "meteo/tavg/tavg.nc", name = "tavg" }
pet = { file = "meteo/pet/pet.nc", name = "pet", formula = "hargreaves" }
"""


def test_moselle_basin_means(load, shared_data):
    dem = np.loadtxt(shared_data / "moselle/morph/dem.asc", skiprows=6)
    rows, columns = np.nonzero(dem > 0)
    cells = np.column_stack([3973369 + 500 * (columns + 0.5), 2735847 + 500 * (431.5 - rows), dem[rows, columns]])
    with pytest.raises(InputError, match="opposite directions"):
        load(MOSELLE, cells, data=shared_data / "moselle")

    placed = 'crs = "EPSG:3035"\ngrid = { west = 3973369, south = 2735847, cell_size = 24000, first_row = "north" }'
    weather, cells, _ = load(MOSELLE + placed, cells, data=shared_data / "moselle")
    mean = weather.mean("time").isel(site=cells.site).mean()
    assert mean.precipitation * 365.2 == pytest.approx(902, abs=1)
    assert mean.pet * 365.2 == pytest.approx(803, abs=1)
    assert (mean.tmin + mean.tmax) / 2 == pytest.approx(9.8, abs=0.06)


def test_a_hole_beside_greenwich_is_filled_across_it_whatever_the_longitudes(run):
    data = grid()
    data["pr"] = data.pr.where(data.lon < 0)
    for form in (data, data.assign_coords(lon=data.lon % 360).sortby("lon")):
        assert rain_of_cells(run(form, CONFIG + "fill_gaps = true", [at(0, 50)])) == [19]


def test_radiation_ten_times_too_large_is_refused(run):
    data = grid(since="2000-06-21")
    data["rsds"] = xr.full_like(data.pr, 2500).assign_attrs(units="W m-2")
    # FAO 56, table 2.6: 41.7 MJ m-2 reach the top of the air at 50 N in mid-June. The limit is 3 more.
    with pytest.raises(InputError, match=r"'rsds'.*2000-06-21: radiation = 216 MJ m-2, expected 0 to 44\.[78]"):
        run(data, CONFIG + 'radiation = { name = "rsds" }', [at(0, 50)])


def test_cells_that_the_grids_crs_cannot_place_are_refused(run):
    with pytest.raises(InputError, match=r"3 cells lie outside the grid.*check weather.crs"):
        run(grid(), CONFIG + 'crs = "+proj=ortho +lat_0=-50 +lon_0=180 +datum=WGS84"')


def test_the_rain_of_30_february_moves_whole_even_into_another_file(load, tmp_path):
    data = grid(120, "360_day", "2001-01-01")
    data["pr"] = data.pr.copy(data=np.ones(data.pr.shape) * np.arange(1, 121)[:, None, None])
    for month in range(4):
        data.isel(time=slice(30 * month, 30 * month + 30)).to_netcdf(tmp_path / f"grid_{month}.nc")
    config = CONFIG.replace("grid.nc", "grid_*.nc")
    rain = load(config, CELLS[:1])[0].precipitation.squeeze()
    assert rain.sel(time=["2001-01-31", "2001-02-28", "2001-03-01", "2001-03-31"]).values.tolist() == [59, 58, 61, 60]
    (tmp_path / "grid_1.nc").unlink()
    with pytest.raises(InputError, match=r"2001-02-01: precipitation is missing .28 of the days"):
        load(config, CELLS[:1])
