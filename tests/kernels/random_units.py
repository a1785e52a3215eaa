"""Units with random soils, weather and operations."""

import datetime

import numpy as np

from regional_model.engine.farms import land_use_fields
from regional_model.engine.tiles import Drivers
from regional_model.farming.operations import plant_table
from regional_model.kernels.records import ErosionEquation, PetMethod
from regional_model.kernels.variables.parameters import PARAMETERS
from regional_model.kernels.variables.site import SEWAGE
from tests.kernels.rig import START, calendar, handbook

UNITS, DAYS, SITES, SUBSOIL_LAYERS = 70, 800, 6, 5


def random_weather(random):
    shape = (SITES, DAYS)
    season = np.sin(2 * np.pi * np.arange(DAYS) / 365) * random.uniform(-20, 20, (SITES, 1))
    mean = random.uniform(-3, 24, (SITES, 1)) + season + random.normal(0, 4, shape)
    spread = random.uniform(0, 10, shape) * (random.random(shape) > 0.05)
    rain = random.gamma(0.5, 12, shape) * (random.random(shape) < random.uniform(0.02, 0.8, (SITES, 1)))
    rain[random.random(shape) < 0.003] = 400
    calm = random.random(shape) < 0.05
    others = random.uniform(0, 32, shape), random.uniform(0.05, 1, shape), random.uniform(0, 15, shape) * ~calm
    return np.stack([rain, mean - spread, mean + spread, *others, random.uniform(0, 9, shape) * ~calm], -1, dtype="f4")


def random_calendar(random):
    book = handbook()

    def choose(names):
        return str(random.choice([name for name in names if name != "bare_soil"]))

    options = [
        lambda: ("sow", {"with": choose(book.crops), "heat_units": random.choice([0, 100, 1500])}),
        lambda: ("till", {"with": choose(book.implements), "depth": random.uniform(5, 1000)}),
        lambda: (
            "fertilise",
            {"with": choose(book.fertilisers), "amount": random.uniform(0, 900), "depth": random.choice([0, 80, 1000])}
            | {"displaced_n": 5.0, "displaced_p": 1.0},
        ),
        lambda: ("lime", {"amount": random.uniform(0, 20000)}),
        lambda: ("irrigate", {"with": choose(["furrow", "sprinkler"]), "amount": random.uniform(0, 200)}),
        lambda: ("harvest", {"straw_removed": random.choice([0, 0.5, 1]), "efficiency": random.choice([0, 0.9, 1])}),
        lambda: ("mow", {"amount": random.choice([0, 500])}),
        lambda: ("graze", {"amount": random.choice([0, 40, 1000])}),
        lambda: ("kill", {}),
    ]
    steps = []
    for day in np.sort(random.integers(0, DAYS, 25)):
        operation, columns = options[random.integers(len(options))]()
        stage = {"stage": random.uniform(0.1, 1.2)} if random.random() < 0.2 else {}
        steps.append((START + datetime.timedelta(days=int(day)), operation, columns | stage))
    return calendar(*steps)


def random_units(seed, neighbours=True):
    """The arguments of `Tiles`, spread over the whole allowed range of each input. Strips need `neighbours`."""
    random = np.random.default_rng(seed)

    def uniform(low, high, *more):
        return random.uniform(low, high, (UNITS, *more))

    def spread(low, high, *more):
        return np.exp(uniform(np.log(low), np.log(high), *more))

    def sometimes(values, chance=0.5):
        return values * (random.random(values.shape) < chance)

    site = {p.name: np.where(uniform(0, 1) < 0.5, p.default, uniform(p.low, p.high)) for p in PARAMETERS}
    thickness = spread(3, 400, 10)
    thickness[:, 0] = 10
    texture = 100 * random.dirichlet([0.7] * 3, (UNITS, 10))
    porosity, carbon = uniform(0.05, 0.9, 10), sometimes(spread(0.01, 15, 10), 0.9)
    capacity = porosity * uniform(0.1, 0.995, 10)
    shallowest = uniform(0, 1.5)
    deepest = sometimes(shallowest + uniform(0.01, 2), 0.3)
    site |= {
        "bottom": np.cumsum(thickness, axis=1),
        "bulk_density": uniform(0.2, 2.2, 10),
        **{name: texture[..., index] for index, name in enumerate(("sand", "silt", "clay"))},
        "stones": sometimes(uniform(0, 90, 10)),
        "organic_carbon": carbon,
        "organic_n": 1e4 * carbon / uniform(8, 30, 10),
        "labile_p": sometimes(spread(0.1, 100, 10), 0.9),
        "nitrate_n": sometimes(spread(0.01, 100, 10), 0.8),
        "ph": uniform(3, 10, 10),
        "cec": uniform(0, 60, 10),
        "calcium_carbonate": sometimes(uniform(0, 60, 10), 0.3),
        "porosity": porosity,
        "field_capacity": capacity,
        "wilting_point": capacity * uniform(0.05, 0.95, 10),
        "conductivity": spread(1e-3, 1e3, 10),
        "root_factor": np.clip(uniform(-0.2, 2, 10), 0, 1),
        "albedo": uniform(0.05, 0.4),
        "weathering": random.integers(0, 3, UNITS),
        "erodibility": sometimes(uniform(0.02, 0.7)),
        "water_table_min": shallowest * (deepest > 0),
        "water_table_max": deepest,
        "latitude": uniform(-80, 80),
        "elevation": uniform(-50, 4000),
        "slope": sometimes(spread(1e-4, 1.5), 0.9),
        "slope_length": spread(1, 2000),
        "ls_factor": spread(0.03, 40),
        "weather_site": random.integers(0, SITES, UNITS),
        "temperature_offset": uniform(-3, 3),
        "precipitation_factor": uniform(0.5, 1.5),
        "normal_temperature": uniform(-10, 28, 12),
        "wet_day_share": np.clip(uniform(-0.1, 1.1, 12), 0, 1),
        "half_hour_share": uniform(1 / 48, 0.95, 12),
        "curve_number": uniform(30, 98),
    }
    uses = [land_use_fields(use, handbook()) for use in handbook().land_uses.values()]
    chosen = random.integers(0, len(uses), UNITS)
    site |= {name: np.array([uses[index][name] for index in chosen], float) for name in uses[0]}
    farmed = site["impervious"] == 0
    site |= {
        "drain_depth": sometimes(uniform(0.02, 3), 0.3) * farmed,
        "drain_time": spread(0.05, 30),
        "irrigation_trigger": sometimes(uniform(0, 1), 0.3) * farmed,
        "irrigation_dose": uniform(1, 200),
        "irrigation_limit": uniform(1, 3000),
        "irrigation_interval": random.integers(1, 20, UNITS),
        "irrigation_runoff": sometimes(uniform(0.2, 0.2)),
    }
    site["water_table_max"] *= farmed
    is_strip = farmed * (uniform(0, 1) < 0.2) * neighbours
    site |= {
        "strip_width": uniform(1, 100) * is_strip,
        "strip_weight": sometimes(spread(0.01, 2)) * ~is_strip * neighbours,  # more passes LARGEST_RESULT
        "strip_cell": random.integers(0, 4, UNITS),
        "inhabitants": sometimes(spread(1, 5000), 0.2),
        **{v.name: sometimes(uniform(0, 200 if "water" in v.name else 10), 0.8) for v in SEWAGE},
    }
    calendars = [calendar(), *(random_calendar(random) for _ in range(30))]
    site["calendar_start"] = np.cumsum([0, *map(len, calendars)])[random.integers(0, len(calendars), UNITS) * farmed]
    subsoil = {
        "thickness": spread(0.005, 20, SUBSOIL_LAYERS),
        "conductivity": spread(1e-11, 1e-2, SUBSOIL_LAYERS),
        "lateral_conductivity": spread(1e-11, 1e-2, SUBSOIL_LAYERS),
        "effective_porosity": spread(0.001, 0.5, SUBSOIL_LAYERS),
        "retained_water": spread(0.001, 0.45, SUBSOIL_LAYERS),
        "dispersivity": sometimes(spread(0.01, 30, SUBSOIL_LAYERS), 0.9),
        "nitrate": sometimes(uniform(0, 50, SUBSOIL_LAYERS)),
    }
    operations = np.concatenate(calendars, dtype=calendars[0].dtype)
    methods = PetMethod(seed % len(PetMethod)), ErosionEquation(seed % len(ErosionEquation))
    return site, subsoil, Drivers(random_weather(random), operations, plant_table(handbook()), *methods), str
