import numpy as np
import pandas as pd
import pytest
import xarray as xr

from regional_model.errors import InputError

X, Y = 4_000_000, 3_000_000
CELLS = [(X + 1000, Y, 100), (X + 9000, Y, 700), (X + 29000, Y, 500)]
CONFIG = 'stations = "stations.csv"\nfile = "{station}.csv"\nprecipitation = { name = "rain" }\ntmin = {}\ntmax = {}\n'
FILES = {
    "stations.csv": f"station,x,y,elevation\nlow,{X},{Y},100\ngauge,{X + 10000},{Y},600\nhigh,{X + 30000},{Y},600\n",
    "low.csv": "date,rain,tmin,tmax,sun\n2001-06-01,1,10,20,15\n2001-06-02,2,11,21,16\n2001-06-03,3,12,22,17\n",
    "gauge.csv": "date,rain\n2001-06-03,6\n2001-06-02,5\n2001-06-01,4\n",
    "high.csv": "date,rain,tmin,tmax\n2001-06-01,7,5,15\n2001-06-02,8,6,16\n2001-06-03,9,7,17\n",
}


@pytest.fixture
def run(load, tmp_path):
    def run(config=CONFIG, old="", new=""):
        for name, text in FILES.items():
            (tmp_path / name).write_text(text.replace(old, new))
        weather, cells, assumed = load(config, CELLS)
        return weather.isel(site=cells.site), cells, assumed

    return run


def test_each_variable_comes_from_its_own_nearest_station(run):
    weather, _, assumed = run(CONFIG + 'radiation = { name = "sun" }')
    assert weather.precipitation.values.T.tolist() == [[1, 2, 3], [4, 5, 6], [7, 8, 9]]
    assert weather.tmin.values[0].tolist() == [10, 10, 5]
    assert weather.radiation.values[0].tolist() == [15, 15, 15]
    assert weather.attrs["measured"] == ["precipitation", "tmin", "tmax", "radiation"]
    assert "No record of tmin and tmax was found for gauge" in assumed


def test_gradients_start_from_the_station_of_each_variable(run):
    _, cells, _ = run(CONFIG + "temperature_gradient = -6\nprecipitation_gradient = 0.5")
    np.testing.assert_allclose(cells.temperature_offset, [0, -3.6, 0.6])
    np.testing.assert_allclose(cells.precipitation_factor, [1, 1.0513, 0.9512], atol=1e-4)


def test_a_gap_takes_both_temperatures_from_a_neighbour_at_its_own_height(run):
    weather, _, assumed = run(CONFIG + "fill_gaps = true\ntemperature_gradient = -6", "02,2,11,", "02,,,")
    day = weather.isel(time=1, cell=0)
    assert (day.precipitation, day.tmin, day.tmax) == (5, 9, 19)
    assert "1 of 9 days, at 1 of 3 places" in assumed


def test_radiation_that_no_station_has_is_estimated_on_request(run):
    weather, _, assumed = run(CONFIG + 'fill_gaps = true\nradiation = { name = "sun" }', "21,16", "21,")
    assert weather.radiation[0, 0] == 15 and 12 < weather.radiation[1, 0] < 24
    assert "no neighbour fills are estimated: 1 of 3 days" in assumed


def test_a_gap_outside_the_period_is_ignored(run):
    assert run(CONFIG + "end = 2001-06-02", "03,9,", "03,-9999,")[0].sizes["time"] == 2


def test_the_three_layouts_agree(run, tmp_path):
    expected, _, _ = run()
    tables = {name: pd.read_csv(tmp_path / f"{name}.csv", index_col="date") for name in ("low", "gauge", "high")}
    long = pd.concat(tables, names=["station"])
    long.to_csv(tmp_path / "long.csv")
    for name in ("rain", "tmin", "tmax"):
        long[name].unstack(0).to_csv(tmp_path / f"{name}.csv")
    wide = 'precipitation.file = "rain.csv"\ntmin.file = "tmin.csv"\ntmax.file = "tmax.csv"\nstations = "stations.csv"'
    xr.testing.assert_identical(run(CONFIG.replace("{station}", "long"))[0], expected)
    xr.testing.assert_identical(run(wide)[0], expected)


def test_half_hour_rain_by_station_or_for_all(run, tmp_path):
    header = "station,jan,feb,mar,apr,may,jun,jul,aug,sep,oct,nov,dec\n"
    (tmp_path / "storms.csv").write_text(f"{header}low{',3' * 11},4\nhigh{',5' * 11},6\n")
    assert run(CONFIG + 'half_hour_rain = "storms.csv"')[0].half_hour_rain.sel(month=12).values.tolist() == [4, 4, 6]
    weather, _, assumed = run(CONFIG + f"half_hour_rain = {list(range(1, 13))}")
    assert (weather.half_hour_rain == weather.month).all() and "half-hour" not in assumed


@pytest.mark.parametrize(
    ("extra", "old", "new", "message"),
    [
        ("", "02,5", "02,", r"gauge.csv, station 'gauge', 2001-06-02: precipitation is missing.*fill_gaps"),
        ("fill_gaps = true\nend = 2001-06-04", "", "", "2001-06-04: precipitation is missing.*no neighbour"),
        ("", "11,21", "23,21", "low.csv, station 'low', 2001-06-02: tmin = 23 degC, expected at most tmax = 21"),
        ('radiation.name = "sun"', "21,16", "21,160", "radiation = 160 MJ m-2, expected 0 to 4"),
        ('relative_humidity.name = "sun"', "", "", "relative_humidity = 15, expected 0 to 1;"),
        ('radiation.name = "sunn"', "", "", "column 'sunn'; did you mean 'sun'"),
        ('radiation = { name = "sun", unit = "sunbeams" }', "", "", "weather.radiation.unit: unit 'sunbeams'"),
        ("", "06-03,6", "06-02,6", "gauge.csv, line 3, .*2001-06-02 occurs twice"),
        ("", "high,", "hihg,", "no file 'hihg.csv'"),
        ("", "high,", "low,", "line 4, column 'station' = 'low': is listed twice"),
        ("", f",{Y},", ",50,", "km from the cell.*weather.crs"),
        ('crs = "EPSG:4326"', "", "", "line 2, column 'x'.*no place in WGS 84"),
        ('crs = "Lambert?"', "", "", "weather.crs: 'Lambert\\?' is no known CRS"),
        ('crs = "EPSG:5710"', "", "", "weather.crs: 'EPSG:5710' is no known CRS"),  # one of heights
        ("temperature_gradient = -6", ",100\n", ",\n", "line 2, column 'elevation' is blank"),
        ("start = 2002-01-01", "", "", "csv has no value of precipitation from 2002-01-01"),
        ("tmean = {}", "", "", "either both tmin and tmax, or tmean alone"),
        ("utc_offset = 1", "", "", "utc_offset applies to grids only"),
        ('pressure.name = "sun"', "", "", "pressure serves only to convert specific_humidity"),
        ("wind_speed = {}", "", "", "wind_speed.height is missing"),
        ("half_hour_rain = [1, 2]", "", "", "expected 12 values"),
    ],
)
def test_bad_stations_are_refused(run, extra, old, new, message):
    with pytest.raises(InputError, match=message):
        run(CONFIG + extra, old, new)


def test_selke_as_published(load, shared_data):
    config = """
    stations = "meteo_cells.csv"
    station_columns = { station = "cell" }
    precipitation.file = "precipitation_mm.csv"
    tmean.file = "tavg_degC.csv"
    """
    weather, _, _ = load(config, [(4428500, 5722500, 400)], "EPSG:31468", shared_data / "selke/derived")
    assert weather.sizes["time"] == 5844
    assert weather.precipitation[0, 0] == np.float32(1.65)
    assert (weather.tmin + weather.tmax)[0, 0] / 2 == pytest.approx(1.17)


def test_knmi_and_brussels_as_published(load, shared_data, tmp_path):
    (tmp_path / "one.csv").write_text("station,x,y\n356,5.15,51.86\n")
    common = 'stations = "one.csv"\ncrs = "EPSG:4326"\n'
    knmi = """
    file = "etmgeg_356.txt"
    date_column = "YYYYMMDD"
    start = 2010-01-01
    end = 2010-12-31
    precipitation = { name = "RH", unit = "0.1 mm" }
    tmean = { name = "TG", unit = "0.1 degC" }
    radiation = { name = "Q", unit = "J/cm2" }
    relative_humidity = { name = "UG", unit = "%" }
    wind_speed = { name = "FG", unit = "0.1 m/s", height = 10 }
    """
    weather, _, assumed = load(common + knmi, [(3990000, 3200000, 0)], data=shared_data / "weather")
    line = next(line for line in (shared_data / "weather/etmgeg_356.txt").open() if "356,20100701" in line).split(",")
    day = weather.sel(time="2010-07-01", site=0)
    assert day.radiation == pytest.approx(int(line[20]) / 100)
    assert day.relative_humidity == pytest.approx(int(line[35]) / 100)
    assert day.wind_speed == pytest.approx(0.748 * int(line[4]) / 10, rel=1e-3)  # FAO-56, example 14
    assert weather.precipitation.min() == 0 and "values of precipitation just outside" in assumed

    brussels = """
    file = "brussels_climate.txt"
    precipitation.name = "Prcp(mm)"
    tmin.name = "Tmin(C)"
    tmax.name = "Tmax(C)"
    """
    weather, _, _ = load(common + brussels, [(3990000, 3200000, 0)], data=shared_data / "weather")
    assert weather.sizes["time"] == 10958
    assert weather.precipitation.sum() / 30 == pytest.approx(841, abs=1)
