"""A regional unit's work, as a ditch case takes it over."""

from dataclasses import replace

import pandas as pd
import pytest

from regional_model.events.ditches.regional_farming import farming_of
from regional_model.farming.histories import History
from regional_model.farming.succession import Spell
from tests.kernels.rig import handbook


@pytest.mark.parametrize(("given", "work"), [({}, "plough"), ({"depth": 120.0}, "tine")])
def test_tillage_goes_by_the_depth_that_its_practice_gives(given, work):
    step = {"year": 0, "month": 3, "day": 1, "operation": "till", "with": "plough"} | given
    book = replace(handbook(), practices={"tilled": [step]}, rotations={"tilled": [["tilled"]]})
    history = History(1.0, (0,), (Spell("cropland", "tilled", 0),))
    tables = farming_of("field", history, book, {}, pd.date_range("2001-01-01", "2001-12-31"))
    assert [one["work"] for one in tables["operations"].values()] == [work]
