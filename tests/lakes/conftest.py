import numpy as np
import pandas as pd
import pytest

import regional_model
from tests.toml_files import write_toml

MEAN_LAKE = {"latitude": 46.5, "altitude": 214, "area": 0.898705, "mean_depth": 5.65, "max_depth": 14.65}
MEAN_LAKE |= {"precipitation": 982, "inflow": 0.38, "inflow_p": 0.077, "continentality": 221.6}


@pytest.fixture
def run_lake(tmp_path):
    """The report's mean lake for some years, with other keys, synthetic daily columns and other tables of its file."""

    def run(keys=(), daily=None, years=2, **more):
        lake = {key: value for key, value in (MEAN_LAKE | dict(keys)).items() if value is not None}
        period = {"start": "2001-01-01", "end": f"{2000 + years}-12-31", "spin_up_years": 0}
        config = {"name": "Pond", "synthetic": True, "lake": lake, "run": period} | more
        if daily is not None:
            dates = pd.date_range(period["start"], period["end"], name="date")
            day = np.arange(len(dates))
            columns = {name: values(day) if callable(values) else values for name, values in daily.items()}
            pd.DataFrame(columns, dates).to_csv(tmp_path / "days.csv")
            config["daily"] = {"file": "days.csv"}
        results = regional_model.lake(write_toml(tmp_path / "lake.toml", config)).to_dataset()
        return results.squeeze("lake") if results.sizes["lake"] == 1 else results

    return run
