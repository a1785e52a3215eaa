"""The estate with two crops, whose doses can be worked out by hand."""

from tests.estate import Estate, yearly

START = {"start": "2003-01-01"}
# kg/ha a year, as the mean of beet and wheat in farming/defaults/practices.csv.
MINERAL_N, MINERAL_P, MANURE_N, MANURE_P = (110 + 180) / 2, 20 / 2, 145 / 2, 32.5 / 2


def farm(folder, end="2006-12-31"):
    estate = Estate(folder)
    estate.config["run"]["end"] = end
    estate.config["farming"] = {"rotations": {"two": ["sugar_beet", "winter_wheat"]}}
    estate.config["land_uses"] = {"cropland": {"rotations": {"two": 1.0}}}
    return estate


def measure(kind, **keys):
    return {"measures": {kind: START | keys}}


def by_year(sweep, scenario, name, zone=None):
    return yearly(sweep, name, zone, scenario=scenario)
