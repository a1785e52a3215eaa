"""One variable in one NetCDF file or Zarr store, of which only the pixels that are needed are read."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

import netCDF4
import numpy as np
import xarray as xr

from regional_model.config.weather import Weather
from regional_model.errors import InputError
from regional_model.inputs.sources import Sources
from regional_model.inputs.weather.quantities import converter, is_rate
from regional_model.inputs.weather.time_axis import TimeAxis

SLAB_VALUES = 8_000_000  # read at once
WIDEST_SKIP = 64  # columns: pixels farther apart, as on both sides of longitude 0, are read in separate windows
MEMBER_AXES = ("number", "realization", "ensemble", "member")
RELEASE_AXIS = "expver"  # ERA5's final release is 1, and the preliminary one of the last months is 5
OTHER_FORMATS = {b"PK\x03\x04": "is a zip archive; unpack it", b"GRIB": "is a GRIB file; download it as NetCDF"}

Slab = tuple[np.ndarray, np.ndarray, np.ndarray]  # places among the steps and among the pixels, and their values


def find_files(pattern: str, key: str, sources: Sources) -> list[Path]:
    """The file that `pattern` names, or all that match its * and each of its {one,other}."""
    if choice := re.search(r"\{([^{}]*,[^{}]*)\}", pattern):
        patterns = (pattern[: choice.start()] + word.strip() + pattern[choice.end() :] for word in choice[1].split(","))
        return list(dict.fromkeys(path for one in patterns for path in find_files(one, key, sources)))
    if "*" in pattern:
        anchor = Path(pattern).anchor
        for folder in sources.folders:
            if matches := sorted((folder / anchor).glob(pattern.removeprefix(anchor))):
                return [sources.find(str(match if anchor else match.relative_to(folder)), key) for match in matches]
    return [sources.find(pattern, key)]


def open_grid(path: Path) -> xr.Dataset:
    if path.is_file():
        with path.open("rb") as stream:
            if advice := OTHER_FORMATS.get(stream.read(4)):
                raise InputError(f"{path}: {advice}")
    try:
        return xr.open_dataset(
            path,
            engine="zarr" if path.is_dir() else "netcdf4",
            decode_times=False,
            decode_timedelta=False,
            cache=False,
            backend_kwargs={"consolidated": False} if path.is_dir() else None,
        )
    except (OSError, ValueError, KeyError) as error:
        raise InputError(
            f"{path}: cannot be read as NetCDF or Zarr ({error}); a table of weather needs weather.stations"
        ) from None


class GridFile:
    """What is known of a file's `variable`, which gives our `name`. The file itself stays closed between reads."""

    def __init__(
        self, path: Path, dataset: xr.Dataset, name: str, variable: str, config: Weather, sources: Sources
    ) -> None:
        self.path, self.name, self.variable = path, name, variable
        self.northward: GridFile | None = None  # the other component, if this is the eastward wind
        array = dataset[variable]
        self.attrs = array.attrs
        self.time = TimeAxis(path, dataset, variable)
        self.is_from_grib = "GRIB_stepType" in self.attrs or "grib_to_netcdf" in str(dataset.attrs.get("history"))
        self._gaps = [self.attrs.get("fill_value"), config.nodata, netCDF4.default_fillvals["f4"]]
        self._member = self._choose_member(array, config.member)
        if config.member is not None and not self._member:
            sources.assume(f"The files of {name} have no ensemble axis, so they stand for member {config.member}.")
        self._releases = np.argsort(array[RELEASE_AXIS].values) if RELEASE_AXIS in array.dims else None
        self.other_dims = (self.time.dim, RELEASE_AXIS, *self._member)  # than those of space

        own_unit = str(self.attrs.get("units", "")).strip()
        if not (unit := config.variables[name].unit or own_unit):
            raise InputError(f"{path}: {variable!r} has no unit; give weather.{name}.unit")
        if own_unit and unit != own_unit:
            sources.assume(f"The unit of {name} is taken as {unit!r}, although its file says {own_unit!r}.")
        try:
            self._convert = converter(name, unit)
        except ValueError as error:
            raise InputError(f"{path}, variable {variable!r}: {error}; set weather.{name}.unit") from None
        self.is_rate = is_rate(name, unit)

    def slabs(self, dims: tuple[str, str], pixels: Sequence[int], steps: np.ndarray) -> Iterator[Slab]:
        """The ascending `steps` a few at a time, in our unit by (step, pixel); NaN where the file has no value."""
        own = self._slabs(dims, pixels, steps)
        if self.northward is None:
            return own
        pairs = zip(own, self.northward.slabs(dims, pixels, steps), strict=True)
        return ((part, inside, np.hypot(east, north)) for (part, inside, east), (_, _, north) in pairs)

    def _slabs(self, dims: tuple[str, str], pixels: Sequence[int], steps: np.ndarray) -> Iterator[Slab]:
        with open_grid(self.path) as dataset:
            array = dataset[self.variable].variable
            kept = (self.time.dim, RELEASE_AXIS, *dims)
            array = array.isel({dim: self._member.get(str(dim), 0) for dim in array.dims if dim not in kept})
            rows, columns = np.divmod(pixels, array.sizes[dims[1]])
            distinct = np.unique(columns)
            for run in np.split(distinct, np.flatnonzero(np.diff(distinct) > WIDEST_SKIP) + 1):
                inside = np.flatnonzero(np.isin(columns, run))
                top, bottom = rows[inside].min(), rows[inside].max() + 1
                window = array.isel({dims[0]: slice(top, bottom), dims[1]: slice(run[0], run[-1] + 1)})
                length = max(SLAB_VALUES // ((bottom - top) * (run[-1] + 1 - run[0])), 1)
                parts = np.split(np.arange(len(steps)), np.flatnonzero(np.diff(steps // length)) + 1)
                for part in filter(len, parts):
                    first, last = steps[part[[0, -1]]]
                    slab = window.isel({self.time.dim: slice(first, last + 1)})
                    place = (steps[part, None] - first, rows[inside] - top, columns[inside] - run[0])
                    yield part, inside, self._convert(self._pick(slab, dims, place))

    def _pick(self, slab: xr.Variable, dims: tuple[str, str], place: tuple[np.ndarray, ...]) -> np.ndarray:
        """Each value from the most final release that has it."""
        releases = [slab] if self._releases is None else [slab.isel({RELEASE_AXIS: i}) for i in self._releases]
        values = np.full((len(place[0]), len(place[1])), np.nan)
        for release in releases:
            try:
                picked = release.load().transpose(self.time.dim, *dims).values[place]
            except (OSError, RuntimeError, ValueError) as error:
                raise InputError(f"{self.path}: the values of {self.variable!r} are damaged ({error})") from None
            gaps = np.array([gap for gap in self._gaps if gap is not None], np.result_type(picked, np.float32))
            np.copyto(values, picked, where=np.isnan(values) & ~np.isin(picked, gaps))
        return values

    def _choose_member(self, array: xr.DataArray, member: int | None) -> dict[str, int]:
        axis = next((dim for dim in MEMBER_AXES if dim in array.dims), None)
        if axis is None or (member is None and array.sizes[axis] == 1):
            return {}
        if member not in (members := array[axis].values.tolist()):
            raise InputError(
                f"{self.path}: {self.variable!r} has the ensemble members {members} along {axis!r}; "
                "choose one of them with weather.member"
            )
        return {axis: members.index(member)}
