"""SIRUP and SIDRA against exact solutions and a plain integration of the paper's equations."""

import numpy as np
import pytest

# Table 2 in m and s.
K, MU, A1, A2, L, D = 5.8e-6, 0.01, 0.86, 0.9, 5.0, 0.9
R1, T, M, R2, B = 0.005, 1.39e-4, 4.17e-5, 0.005, 3e-5
MM_PER_HOUR = 1e-3 / 3600
HOURS = np.arange(1, 721)


def test_steady_rain_gives_hooghoudts_water_table(run_drain):
    end = run_drain(weather={"precipitation": 0.4, "pet": 0.1}).isel(time=-1)
    assert end.water_table_height == pytest.approx(L * np.sqrt(0.3 * MM_PER_HOUR / K), rel=1e-9)
    assert end.drain_flow == pytest.approx(0.3)
    assert end.surface_water == pytest.approx(1000 * 0.4 * MM_PER_HOUR / (T * (D - end.water_table_height) + M))


def test_the_water_table_rises_as_a_hyperbolic_tangent(run_drain):
    run = run_drain({"least_infiltration": 100}, {"precipitation": 0.3})
    top, seconds = L * np.sqrt(0.3 * MM_PER_HOUR / K), 3600 * (HOURS - 0.01)  # reservoir 1 delays by 1 / M
    exact = top * np.tanh(0.3 * MM_PER_HOUR * seconds / (MU * A2 * top))
    assert run.water_table_height.to_numpy() == pytest.approx(exact, rel=1e-3)
    assert run.drain_flow[0] == pytest.approx((1 - A1) * 0.3, rel=0.02)  # at once, before the water table acts


def test_the_recession_is_boussinesqs(run_drain):
    run = run_drain({"initial_water_table": 0.8})
    exact = 0.8 / (1 + K * 0.8 * 3600 * HOURS / (MU * A2 * L**2))
    assert run.water_table_height.to_numpy() == pytest.approx(exact, rel=1e-9)
    assert run.drain_flow.sum() == pytest.approx(1000 * A1 * A2 * MU * (0.8 - exact[-1]))


def test_storms_match_eulers_method_with_steps_of_ten_seconds(run_drain, storms):
    rain, pet = storms["precipitation"], storms["pet"](np.arange(720))
    first, second, third, height, step = 0.0, R2, 0.0, 0.0, 10.0
    drain, runoff = np.zeros(720), np.zeros(720)
    for hour, (falling, demand) in enumerate((MM_PER_HOUR * np.c_[rain, pet]).tolist()):
        for _ in range(360):
            infiltration, leaving, hooghoudt = first * (T * (D - height) + M), third * B, K * height**2 / L**2
            first += (falling - infiltration) * step
            second = max(second + (infiltration - demand) * step, 0)
            third += max(first - R1, 0) - leaving * step
            recharge = max(second - R2, 0) / step
            first, second = min(first, R1), min(second, R2)
            height += (recharge - hooghoudt) * step / (MU * A2)
            drain[hour] += 1000 * (A1 * hooghoudt + (1 - A1) * recharge) * step
            runoff[hour] += 1000 * leaving * step
    run = run_drain(weather=storms)
    assert runoff.sum() > 5
    assert run.drain_flow.to_numpy() == pytest.approx(drain, abs=0.004 * drain.max())
    assert run.surface_runoff.to_numpy() == pytest.approx(runoff, abs=0.004 * runoff.max())


def test_a_sealed_surface_fills_and_then_runs_off_through_a_linear_reservoir(run_drain):
    run = run_drain({"least_infiltration": 0, "infiltration_per_depth": 0}, {"precipitation": 2.0}, rows=24)
    since_full = np.maximum(HOURS[:24] - 2.5, 0)
    assert run.runoff_water.to_numpy() == pytest.approx(2 / 0.108 * -np.expm1(-0.108 * since_full), abs=1e-4)


def test_evapotranspiration_stops_when_the_soil_is_empty(run_drain):
    run = run_drain({"soil_capacity": 40, "initial_soil_deficit": 10, "pet_factor": 0.5}, {"pet": 0.2})
    assert run.evapotranspiration.cumsum().to_numpy() == pytest.approx(np.minimum(0.1 * HOURS, 30))


def test_a_full_soil_turns_the_rain_away(run_drain):
    run = run_drain({"conductivity": 2.0}, {"precipitation": 0.5})
    assert run.water_table_height.max() == pytest.approx(D, abs=1e-12)
    assert run.drain_flow[-1] == pytest.approx(2.0 * D**2 / L**2)
    assert run.surface_runoff[-1] == pytest.approx(0.5 - 2.0 * D**2 / L**2)


@pytest.mark.parametrize(("rain", "height"), [(0.05, -0.5), (0.11, 0.0)])
def test_seepage_can_hold_the_water_table_at_or_below_the_drains(run_drain, rain, height):
    field = {"leakance": 0.1, "seepage_depth": 1.0}
    end = run_drain(field, {"precipitation": rain}, rows=2000).isel(time=-1)
    assert end.water_table_height == pytest.approx(height, abs=1e-6)
    assert end.drain_flow == pytest.approx(rain - 0.1 * (1 + height), abs=1e-6)


def test_steady_rain_divides_between_drains_and_seepage(run_drain):
    end = run_drain({"leakance": 0.1, "seepage_depth": 0.5, "seepage_share": 0.25}, {"precipitation": 0.4}).isel(
        time=-1
    )
    height = max(np.roots([A1 * 20.88 / L**2, 0.1, 0.1 * 0.5 - A1 * 0.3]))
    assert end.water_table_height == pytest.approx(height)
    assert end.seepage == pytest.approx(0.1 + 0.1 * (height + 0.5))


def test_below_the_drains_the_head_falls_exponentially(run_drain):
    run = run_drain({"leakance": 0.05, "seepage_depth": 1.0})
    assert run.water_table_height.to_numpy() + 1 == pytest.approx(np.exp(-0.05 * HOURS / 7.74), rel=1e-4)
    assert run.drain_flow.sum() == 0


@pytest.mark.parametrize("change", [0.05, 0.005])
def test_a_step_changes_the_water_table_by_the_allowed_share_and_rest_takes_no_extra_steps(run_drain, change):
    steps = {"level_change": change}
    run = run_drain({"initial_water_table": 0.8}, rows=2, step="D", steps=steps)
    fewest = np.log(float(run.water_table_height[-1]) / 0.8) / np.log(1 - change)
    assert fewest <= run.steps <= 1.15 * fewest
    assert run_drain(steps=steps).steps == 720


def test_the_same_rain_in_rows_of_five_minutes_gives_the_same_flows(run_drain, storms):
    hourly = run_drain(weather={"precipitation": storms["precipitation"]})
    rain = {"precipitation": storms["precipitation"].repeat(12) / 12}
    fine = run_drain(weather=rain, rows=720 * 12, step="5min", outputs={"interval": 1})
    assert fine.drain_flow.to_numpy() == pytest.approx(hourly.drain_flow.to_numpy(), abs=2e-3)


def test_extreme_fields_keep_every_amount_positive_and_their_budgets_closed(run_drain, storms):
    ranges = {"drain_depth": (0.1, 5), "drain_spacing": (1, 200), "conductivity": (0.01, 1e4), "leakance": (1e-4, 10)}
    ranges |= {"drainable_porosity": (0.001, 0.38), "surface_capacity": (0.1, 200), "soil_capacity": (0.1, 1000)}
    ranges |= {"infiltration_per_depth": (1e-3, 100), "least_infiltration": (1e-3, 100), "runoff_rate": (1e-3, 100)}
    ranges |= {"seepage_depth": (1e-3, 10), "seepage_share": (1e-3, 1), "mixing_water": (1, 5000)}
    ranges |= {"slow_water": (0.01, 5000), "fast_water": (0.01, 5000)}
    random = np.random.default_rng(2)
    fields = {
        str(number): {
            key: float(np.exp(random.uniform(*np.log(span))))
            for key, span in ranges.items()
            if number % 2 or not key.startswith(("leak", "seep"))
        }
        for number in range(200)
    }
    storms["precipitation"][300] = 150
    sprays = [{}, {"substance": "atrazine", "interception": 0.5, "time": "2001-01-05T10:20:00"}]
    run = run_drain(weather=storms, sprays=sprays, fields=fields)
    assert max(run.worst_residuals.values()) < 1e-11
    terms = run.filter_by_attrs(role=lambda role: role is not None)
    assert {"drain_flow", "pesticide_in_slow_path"} <= set(terms)
    assert [name for name, values in terms.items() if not (values >= 0).all()] == []
    assert (run.water_table_height.max("time") <= [field["drain_depth"] + 1e-12 for field in fields.values()]).all()
