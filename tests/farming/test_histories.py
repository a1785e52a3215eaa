import datetime

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from regional_model import InputError
from regional_model.farming.calendars import Calendars
from regional_model.farming.histories import LEAST_CHANGE, History, trace_histories
from regional_model.farming.succession import Spell, crop_of
from regional_model.grid.build import make_grid
from regional_model.grid.spreading import deal_histories, share_slots
from regional_model.kernels.records import Action
from regional_model.kernels.variables.declaration import BUDGETS
from tests.engine.stores import worst_residual
from tests.estate import yearly
from tests.kernels.rig import handbook

YEARS = np.arange(1960, 2010)
ARABLE = ("beet_wheat_barley", "beet_wheat_potato", "rapeseed_wheat_barley")
SPELLS = [Spell("cropland", rotation, phase) for rotation in ARABLE for phase in range(3)]
SPELLS += [Spell("cropland", "continuous_maize", 0), Spell("grassland", "pasture", 0), Spell("conifer_forest", "", 0)]


def drifting(seed):
    knots = np.random.default_rng(seed).dirichlet([0.6] * 6, 5)
    weights = np.column_stack([np.interp(YEARS, np.linspace(1960, 2009, 5), knot) for knot in knots.T])
    shares = np.column_stack([np.repeat(weights[:, :3] / 3, 3, axis=1), weights[:, 3:]])
    return shares, trace_histories(handbook(), SPELLS, YEARS, shares)


@pytest.mark.parametrize("seed", range(4))
def test_histories_follow_changing_shares(seed):
    shares, histories = drifting(seed)
    for year, wanted in zip(YEARS, shares, strict=True):
        found = np.bincount([SPELLS.index(h.spell_in(year)) for h in histories], [h.share for h in histories], 12)
        assert found == approx(wanted, abs=LEAST_CHANGE + 1e-8)
        assert [found.sum(), *found[-2:]] == approx([1, *wanted[-2:]], abs=1e-8)


def test_neighbourhoods_keep_the_crop_shares_of_every_year():
    shares, histories = drifting(0)
    areas = np.random.default_rng(1).uniform(10, 100, 1500)
    dealt = deal_histories(handbook(), histories, areas)
    for year, wanted in zip(YEARS, shares, strict=True):
        exact = pd.Series(wanted).groupby([crop_of(spell.practices(handbook(), year)) for spell in SPELLS]).sum()
        crops = np.array([crop_of(histories[h].spell_in(year).practices(handbook(), year)) for h in dealt])
        # Drawn at random, 1500 and 100 plots would be off by 0.03 and 0.1 at times.
        for plots, tolerance in ((slice(None), 0.008), (slice(700, 800), 0.06)):
            found = pd.Series(areas[plots]).groupby(crops[plots]).sum() / areas[plots].sum()
            assert found.sub(exact, fill_value=0).abs().max() < tolerance


def test_spare_units_go_to_the_largest_patches_and_each_patch_keeps_one():
    cell, area = pd.Series([1, 1, 1, 2, 2, *[3] * 7]), pd.Series([70, 20, 10, 50, 50, *[1] * 7])
    assert share_slots(cell, area, pd.Series([9, 2, 1, 3, 2, *[2] * 7]), 6).tolist() == [4, 1, 1, 3, 2, *[1] * 7]


def test_a_cap_keeps_the_cells_areas_and_every_phase(region):
    whole = make_grid(region).units.to_dataframe()
    file = region / "region.toml"
    file.write_text(file.read_text().replace("# units_per_cell = 6", "units_per_cell = 6"))
    grid = make_grid(region)
    units = grid.units.to_dataframe()
    by_use = units.groupby(["cell", "land_use"]).area.sum()
    assert by_use.values == approx(whole.groupby(["cell", "land_use"]).area.sum().values)
    assert (units.groupby("cell").size() <= by_use.groupby("cell").size().clip(lower=6)).all()
    assert len(units) < 0.7 * len(whole)
    crops = units[units.land_use == "cropland"]
    assert (crops.groupby("history").area.sum() / crops.area.sum()).values == approx(
        [0.4 / 3] * 3 + [0.2] * 3, abs=0.03
    )


def work(old, new):
    history = History(1, (0, 2004), (old, new))
    calendar = Calendars(handbook(), datetime.date(2001, 1, 1), datetime.date(2005, 1, 1)).of(history)[:-1]
    assert (np.diff(calendar["day"]) >= 0).all()
    turns = calendar[np.isin(calendar["action"], (Action.SOW, Action.HARVEST, Action.KILL))]
    return [(str(np.datetime64(int(day), "D")), Action(action).name) for day, action in turns[["day", "action"]]]


def test_a_crop_that_would_be_sown_into_the_last_one_waits_for_its_harvest():
    """Beet in 2003, and then barley, which is due on 30 September."""
    turns = work(Spell("cropland", "beet_wheat_barley", 1), Spell("cropland", "beet_wheat_barley", 2))
    assert [turn for turn in turns if "2003-09" < turn[0] < "2004"] == [
        ("2003-10-20", "HARVEST"),
        ("2003-10-20", "SOW"),
    ]


def test_grass_is_killed_before_the_first_crop_and_sown_after_the_last():
    maize, grass = Spell("cropland", "continuous_maize", 0), Spell("grassland", "meadow", 0)
    assert work(grass, maize)[:2] == [("2004-01-01", "KILL"), ("2004-05-01", "SOW")]
    assert work(maize, grass)[-2:] == [("2003-09-24", "HARVEST"), ("2004-01-01", "SOW")]


def test_a_calendar_does_not_depend_on_those_that_are_made_with_it():
    spells = [Spell("cropland", "beet_wheat_barley", n) for n in range(3)] + [Spell("grassland", "meadow", 0)]
    histories = [History(1, (0, 2004), (old, new)) for old in spells for new in (*spells, Spell("sealed", "", 0))]
    histories.insert(3, History(1, (0,), (Spell("sealed", "", 0),)))
    book, span = handbook(), (datetime.date(2001, 1, 1), datetime.date(2005, 1, 1))
    operations, starts = Calendars(book, *span).end_to_end([(history, -1, ()) for history in histories])
    alone = [Calendars(book, *span).of(history).tobytes() for history in histories]
    assert [calendar.tobytes() for calendar in np.split(operations, starts[1:])] == alone


def change(estate, rows):
    estate.text("changes.csv", f"zone,year,last_year,from,to,share\n{rows}")
    estate.config["land_use_changes"] = {"table": "changes.csv", "zones": "sides"}


def test_land_changes_its_use_with_all_that_it_holds(estate, scheduler):
    unchanged = estate.run(scheduler, "unchanged")
    change(
        estate,
        "west,2004,,cropland,deciduous_forest,1\neast,2005,2008,cropland,grassland,0.8\neast,2012,,cropland,sealed,1\n",
    )
    run = estate.run(scheduler)
    shares = yearly(run, "area_share_by_source", "east")
    assert shares["grassland"].loc[2004:2009].values == approx([0, 0.2, 0.4, 0.6, 0.8, 0.8])
    assert shares.loc[2012, ["cropland", "towns"]].values == approx([0, 0.2])
    for name in ("soil_organic_n", "vadose_n", "soil_mineral_p"):
        assert yearly(run, name).loc[:2002].values == approx(yearly(unchanged, name).loc[:2002].values, rel=1e-12)
    # The zones' budgets close across the change, so nothing was made or lost by it.
    for group in ("cells", "zones/sides", "zones/region"):
        assert max(worst_residual(run[group].to_dataset(), budget) for budget in BUDGETS) < 1e-9
    assert yearly(run, "n_fertiliser", "west").loc[2004:].sum() == 0
    assert yearly(run, "leaf_area_index", "west")[2012] > 0.5  # the trees grow
    assert yearly(run, "soil_loss", "east")[2010] < 0.4 * yearly(unchanged, "soil_loss", "east")[2010]
    assert set(run["state"].land_use.values) == {"deciduous_forest", "grassland", "sealed"}


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("west,2004,,orchard,grassland,1\n", "line 2.*matches no land in west"),
        (",2004,,cropland,grasland,1\n", "did you mean 'grassland'"),
        (",2004,,water,grassland,1\n", "'water': is no land use that can change"),
        (",2004,2001,cropland,grassland,1\n", "before the year 2004"),
        (",2004,,cropland,grassland,0.7\n,2004,,cropland,natural,0.7\n", "line 3.*more cropland than is left in 2004"),
    ],
)
def test_an_impossible_change_is_refused(estate, rows, message):
    change(estate, rows)
    with pytest.raises(InputError, match=message):
        estate.grid()
