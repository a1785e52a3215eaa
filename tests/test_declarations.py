import regional_model
from docs.make_reference import PAGE, page
from regional_model.kernels.variables.parameters import PARAMETERS
from regional_model.kernels.variables.results import RESULTS


def test_the_reference_page_is_current():
    assert PAGE.read_text(encoding="utf-8") == page(), "run make reference"


def test_the_terms_of_a_budget_share_a_unit():
    units = {(result.budget, result.unit) for result in RESULTS if result.budget}
    assert units == {("water", "mm"), ("nitrogen", "kg ha-1"), ("phosphorus", "kg ha-1")}


def test_defaults_lie_within_their_ranges():
    assert [p.name for p in PARAMETERS if not p.low <= p.default <= p.high] == []


def test_the_public_interface_is_these_names():
    public = {name: callable(getattr(regional_model, name)) for name in regional_model.__all__}
    names = ["BudgetError", "InputError", "RunError"]
    names += ["build", "demo", "field", "indicators", "init", "lake", "open_run"]
    names += ["route", "run", "sampling_study", "score", "calibrate"]
    names += ["drain", "canopy", "substances", "ditches", "ditch_case", "export"]
    names += ["sweep", "answers", "compare", "good_status", "uncertainty", "sensitivity"]
    names += ["check", "report", "add_zones", "balance_table", "plot_map", "plot_profile", "plot_series"]
    assert public == dict.fromkeys(names, True)
