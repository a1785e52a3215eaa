"""Simulate a crop trial and print each treatment's harvest, in kg/ha.

DIR holds treatments.csv, soil.csv, weather.csv, management.csv and perhaps initial.csv and observed.csv, laid out as
docs/field.md describes. Of the observations only the day of maturity is read. A potato's yield is its tubers, and its
`aboveground_dm` and `aboveground_n` include them.
"""

import argparse
import logging
import sys
from pathlib import Path

import pandas as pd
import xarray as xr

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))  # for the import below, when this is run as a script

import regional_model
from benchmarks import trial_files
from benchmarks.files import model_file
from benchmarks.trial_files import DAY, log
from regional_model import InputError

CROPS = {  # sown in spring, and in autumn
    "WH": ("spring_wheat", "winter_wheat"),
    "BA": ("spring_barley", "winter_barley"),
    "MZ": ("grain_maize", "grain_maize"),
    "PT": ("potato", "potato"),
    "CN": ("spring_rapeseed", "winter_rapeseed"),
}
AUTUMN = (8, 9, 10, 11, 12)  # months, north of the equator
SUMMER_SEASON, WINTER_SEASON = 130, 250  # days, in a trial that dates no maturity or harvest
COUNTING_HEAT = 10_000.0  # K d to maturity of a crop that is sown only to count its heat units

FIELD = """\
name = "Crop trial"
site = {{ latitude = {latitude} }}
run = {{ start = {start:%Y-%m-%d}, end = {end:%Y-%m-%d} }}
surface = {{ slope = 0.01 }}
soil = {{ table = "soil.csv" }}
management = {{ operations = "operations.csv" }}
weather.file = "weather.csv"
weather.fill_gaps = true
weather.precipitation.name = "rain_mm"
weather.tmin.name = "tmin_c"
weather.tmax.name = "tmax_c"
"""


class Trial:
    def __init__(self, folder: Path, latitude: float, harvest_index: float | None = None) -> None:
        self.folder, self.latitude, self.harvest_index = folder, latitude, harvest_index
        self.treatments = trial_files.read(folder, "treatments").set_index("treatment")
        self.weather = trial_files.read(folder, "weather").set_index("date").sort_index().asfreq("D")
        self.soil, self.initial, self.management = (
            trial_files.read(folder, n) for n in ("soil", "initial", "management")
        )
        self.treatments["crop"] = [self._crop(name) for name in self.treatments.index]
        self._find_season_ends()

    def _crop(self, name: str) -> str:
        code, sown = self.treatments.loc[name, ["crop", "sowing_date"]]
        if code not in CROPS:
            expected = ", ".join(CROPS)
            raise InputError(f"{self.folder / 'treatments.csv'}, treatment {name}: crop {code!r}; expected {expected}")
        month = sown.month if self.latitude >= 0 else (sown.month + 5) % 12 + 1
        return CROPS[code][month in AUTUMN]

    def _find_season_ends(self) -> None:
        """The dates of maturity and of harvest; each stands in for the other."""
        plots, observed = self.treatments, trial_files.read(self.folder, "observed")
        sown, last = plots["sowing_date"], self.weather.index[-1]
        days = observed.query("variable == 'maturity_day' and value > 0").groupby("treatment")["value"].first()
        cuts = self.management.query("operation == 'harvest'")
        cut = cuts[cuts["date"] > sown.reindex(cuts["treatment"]).to_numpy()].groupby("treatment")["date"].max()
        ripe = pd.Series(
            {name: _next_date(sown[name], day) for name, day in days.items() if name in sown}, dtype=sown.dtype
        )
        ripe = ripe.reindex(plots.index).fillna(cut)
        for name in plots.index[ripe.isna()]:
            usual = WINTER_SEASON if plots["crop"][name].startswith("winter") else SUMMER_SEASON
            season = usual if days.empty and cut.empty else (ripe - sown).mean().days
            log.warning("Treatment %s has no day of maturity or harvest; its season lasts %d days.", name, season)
            ripe[name] = sown[name] + season * DAY
        cut = cut.reindex(plots.index).fillna(ripe)
        if (cut > last).any():
            log.warning("The weather ends on %s; crops that still stand are harvested then.", last.date())
        plots["harvest"], plots["ripe"] = cut.clip(upper=last), ripe.clip(upper=last)

    def simulate(self) -> dict[str, xr.Dataset]:
        """Each treatment's daily results, until its harvest."""
        results = {}
        for _, plots in self.treatments.groupby("start_date"):
            counted = self._run(plots, pd.Series(COUNTING_HEAT, plots.index), plots["ripe"])
            run = self._run(plots, COUNTING_HEAT * counted["stage"].max("time").to_series(), plots["harvest"])
            results |= {name: run.sel(treatment=name, time=slice(None, day)) for name, day in plots["harvest"].items()}
        return {name: results[name] for name in self.treatments.index}

    def _run(self, plots: pd.DataFrame, heat: pd.Series, harvest: pd.Series) -> xr.Dataset:
        start = max(plots[["start_date", "sowing_date"]].min().min(), self.weather.index[0])
        weather = trial_files.weather_table(self.weather, self.latitude, start, harvest.max())
        operations = [row for name in plots.index for row in self._operations(name, start, heat[name], harvest[name])]
        soil = trial_files.soil_table(self.soil)
        tables = {"weather": weather.reset_index(), "soil": soil, "operations": pd.DataFrame(operations)}
        lines = [FIELD.format(latitude=self.latitude, start=start, end=harvest.max())]
        if weather["radiation_mj_m2"].notna().any():
            lines.append('weather.radiation.name = "radiation_mj_m2"')
        if index := self.harvest_index:  # which already holds the effect of the time to fill
            traits = {"harvest_index": index, "drought_harvest_index": index / 2, "filling_rate": 1}
            tables["crops"] = pd.DataFrame({"name": plots["crop"].unique()} | traits)
            lines.append('farming.crops = "crops.csv"')
        for number, (name, plot) in enumerate(plots.iterrows()):
            in_soil = self.soil["soil_id"] == plot["soil_id"]
            lines += [f'[treatments."{name}"]', f'soil.name = "{plot["soil_id"]}"']
            lines.append(f"initial.residues = [{', '.join(trial_files.residues(plot))}]")
            if 30 <= (curve_number := self.soil["curve_number"][in_soil].max()) <= 98:
                lines.append(f"surface.curve_number = {curve_number}")
            if len(samples := trial_files.sample_table(self.initial.query("treatment == @name"), soil[in_soil])):
                tables[f"initial_{number}"] = samples
                lines += [f'initial.table = "initial_{number}.csv"', 'initial.units.bottom = "mm"']
        with model_file("trial", "\n".join(lines), tables) as file:
            try:
                return regional_model.field(file).to_dataset()
            except InputError as error:
                raise InputError(f"{self.folder}, as turned into {error}".replace(f"{file.parent}/", "")) from None

    def _operations(self, name: str, start: pd.Timestamp, heat: float, harvest: pd.Timestamp) -> list[dict]:
        plot = self.treatments.loc[name]
        steps = [
            {"date": max(plot["sowing_date"], start), "operation": "sow", "with": plot["crop"], "heat_units": heat}
        ]
        for _, row in self.management.query("treatment == @name and date < @harvest").iterrows():
            if row["date"] < start:
                log.warning("Treatment %s: %s on %s is moved to the start.", name, row["operation"], row["date"].date())
            steps += [{"date": max(row["date"], start)} | step for step in trial_files.steps(row)]
        steps.append({"date": harvest, "operation": "harvest", "efficiency": 1})
        return [{"treatment": name} | step for step in steps]


def _next_date(after: pd.Timestamp, day_of_year: float) -> pd.Timestamp:
    dates = (pd.Timestamp(year, 1, 1) + (int(day_of_year) % 1000 - 1) * DAY for year in (after.year, after.year + 1))
    return next(date for date in dates if date > after)


def harvests(results: dict[str, xr.Dataset]) -> pd.DataFrame:
    """kg/ha by treatment. The crop is weighed on the evening before its harvest."""
    rows = {
        name: {
            "yield_dm": 1000 * run["crop_yield"].sum().item(),
            "aboveground_dm": 1000 * run["shoot_biomass"][-2].item(),
            "aboveground_n": run["shoot_n"][-2].item(),
        }
        for name, run in results.items()
    }
    return pd.DataFrame(rows).T.rename_axis("treatment")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", metavar="DIR", type=Path)
    parser.add_argument("--latitude", metavar="DEG", type=float, required=True, help="degrees north")
    parser.add_argument("--harvest-index", metavar="SHARE", type=float, help="the variety's, where it is known")
    arguments = parser.parse_args()
    logging.getLogger("regional_model").setLevel(logging.ERROR)
    told: set[str] = set()  # each trial is run twice
    log.addFilter(lambda record: record.getMessage() not in told and not told.add(record.getMessage()))
    try:
        results = Trial(arguments.folder, arguments.latitude, arguments.harvest_index).simulate()
    except InputError as error:
        parser.exit(2, f"Error: {error}\n")
    notes = dict.fromkeys(note for run in results.values() for note in run.attrs["assumptions"])
    log.warning("Assumed for lack of data:\n%s", "\n".join(f"  - {note}" for note in notes))
    harvests(results).round(1).to_csv(sys.stdout, lineterminator="\n")


if __name__ == "__main__":
    main()
