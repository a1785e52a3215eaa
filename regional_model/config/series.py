"""Tables of time series, whose columns may have other names and units than ours."""

from pydantic import Field

from regional_model.config.base import Section


class TableFile(Section):
    file: str
    columns: dict[str, str] = Field(default={}, description="our column name -> the table's")
    units: dict[str, str] = Field(default={}, description="our column name -> its unit in the table")


class Series(TableFile):
    file: str = Field(description="table with a column `time`, in equal steps; a row covers the step that follows it")


class DailyPet(TableFile):
    file: str = Field(description="table of date and pet, or of date and the weather to estimate it from")
    latitude: float | None = Field(default=None, ge=-89, le=89, description="degrees north; needed for an estimate")
    elevation: float | None = Field(default=None, ge=-450, le=8900, description="m; by default sea level")
