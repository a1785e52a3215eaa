"""The names in a measure, checked against the region."""

from collections.abc import Collection, Iterable, Sequence

from regional_model.config import measures as kinds
from regional_model.config.measures import Known
from regional_model.config.scenario import Scenario
from regional_model.errors import suggest
from regional_model.farming.conversions import PLACED_ELSEWHERE
from regional_model.farming.handbook import Handbook, rotation_fault
from regional_model.farming.practices import cycle_of
from regional_model.farming.succession import steps_of
from regional_model.inputs.sanitation import SHARES
from regional_model.inputs.sources import Sources
from regional_model.store.grid import Grid


def check_measure(
    name: str, measure: kinds.Measure, scenario: Scenario, grid: Grid, handbook: Handbook, sources: Sources
) -> kinds.Measure:
    """The measure with its land uses spelt out."""

    def require(key: str, names: Iterable[str] | None, known: Collection[str], what: str) -> None:
        for unknown in (given for given in names or () if given not in known):
            raise sources.error(f"measures.{name}.{key}", f"{unknown!r} is no {what}; {suggest(unknown, known)}")

    last_day = scenario.run.end
    assert last_day
    whole_years = isinstance(measure, kinds.SiteChange | kinds.LandChange)
    if measure.start > last_day or (whole_years and kinds.first_whole_year(measure.start) > last_day.year):
        raise sources.error(f"measures.{name}.start", f"{measure.start} is too late for a run that ends on {last_day}")
    require("zones", measure.zones, grid.zones, "zone layer")
    for layer, zones in measure.zones.items():
        known = [*grid.zones[layer]["zone"].to_numpy().tolist(), *grid.zones[layer].attrs.get("outside_region", ())]
        require(f"zones.{layer}", zones, known, "zone of that layer")
    possible, usual = _land_uses(measure, handbook)
    require("land_uses", measure.land_uses, possible, f"land use that {measure.kind} suits")
    land_uses = measure.land_uses or tuple(usual)
    names = _known_names(scenario, grid, handbook)
    for key, given, what in measure.names():
        require(key, [given], names[what], what.value)

    match measure:
        case kinds.PesticideChange():
            uses = [scenario.pesticides[key] for key, one in _sprayed(scenario) if measure.concerns(key, one)]
            if not uses:
                raise sources.error(f"measures.{name}", "there is no table [pesticides.NAME] for it to change")
            # Only the land that is sprayed counts as being under the measure.
            land_uses = measure.land_uses or _all_named([use.land_uses for use in uses]) or land_uses
            measure = measure.model_copy(update={"crops": measure.crops or _all_named([use.crops for use in uses])})
        case kinds.Rotation():
            if name in handbook.rotations:
                raise sources.error(f"measures.{name}", "the region has a rotation of that name; choose another")
            cycle = cycle_of(measure.years)
            require("years", (one for year in cycle for one in year), handbook.practices, "practice")
            for use in land_uses:
                if fault := rotation_fault(handbook, cycle, handbook.land_uses[use].plant):
                    raise sources.error(f"measures.{name}.years", f"on {use}, {fault}")
    return measure.model_copy(update={"land_uses": land_uses})


def _known_names(scenario: Scenario, grid: Grid, handbook: Handbook) -> dict[Known, Collection[str]]:
    return {
        Known.SOIL: set(grid.soils["soil_class"].to_numpy().tolist()),
        Known.LAND_USE: handbook.land_uses.keys() - PLACED_ELSEWHERE,
        Known.PRACTICE: handbook.practices,
        Known.COVER: [practice for practice in handbook.practices if _is_cover(handbook, practice)],
        Known.IMPLEMENT: handbook.implements,
        Known.IMPLEMENT_OR_NONE: [*handbook.implements, kinds.NO_TILLAGE],
        Known.USE: scenario.pesticides,
        Known.SPRAYED: {substance for _, substance in _sprayed(scenario)},
        Known.SANITATION_SHARE: SHARES,
    }


def _land_uses(measure: kinds.Measure, handbook: Handbook) -> tuple[list[str], list[str]]:
    """Those that a kind of measure may name, and those that it takes by default."""
    uses = handbook.land_uses
    open_land = [name for name, use in uses.items() if not use.impervious and name not in PLACED_ELSEWHERE]
    cropland = [name for name in open_land if uses[name].source == "cropland"]
    match measure:
        case kinds.Sanitation():
            return ["households"], ["households"]
        case kinds.ParameterChange() | kinds.PesticideChange():
            return list(uses), list(uses)
        case kinds.BufferStrips():
            return open_land, cropland
        case kinds.Rotation():
            return open_land, [name for name in cropland if uses[name].plant is None]
    return open_land, [name for name in open_land if uses[name].source in ("cropland", "grassland")]


def _sprayed(scenario: Scenario) -> list[tuple[str, str]]:
    """Each use with its substance, and with those that measures put in its place."""
    pairs = [(name, use.substance) for name, use in scenario.pesticides.items()]
    for measure in sorted(scenario.measures.values(), key=lambda one: one.start):
        if isinstance(measure, kinds.PesticideChange) and measure.substitute:
            pairs += [(name, measure.substitute) for name, substance in pairs if measure.concerns(name, substance)]
    return pairs


def _all_named(lists: Sequence[Sequence[str] | None]) -> tuple[str, ...] | None:
    """None stands for any name."""
    return None if None in lists else tuple(dict.fromkeys(name for names in lists for name in names or ()))


def _is_cover(handbook: Handbook, practice: str) -> bool:
    operations = [step["operation"] for step in steps_of(handbook, [practice])]
    return "sow" in operations and operations[-1] == "kill"
