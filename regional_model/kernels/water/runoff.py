"""Surface runoff by a curve number that follows soil water (Sohier 2011, §3.2.1.1)."""

from regional_model.kernels.compile import equation, process, routine
from regional_model.kernels.lanes import weighted_total
from regional_model.kernels.maths import TINY, clamp, exp, log, s_curve, where
from regional_model.kernels.records import Tile
from regional_model.kernels.variables.declaration import LANES, LAYERS


@equation
def retention_of(curve_number: float) -> float:
    """mm (eq. 3-2)."""
    return 254.0 * (100.0 / curve_number - 1.0)


@equation
def dry_curve_number(average: float) -> float:
    """Eq. 3-4."""
    return average - 20.0 * s_curve(100.0 - average, 2.533, 0.0636)


@equation
def wet_curve_number(average: float) -> float:
    """Eq. 3-5."""
    return average * exp(0.00673 * (100.0 - average))


@equation
def sloped_curve_number(average: float, slope: float) -> float:
    """Eq. 3-3."""
    return average + (wet_curve_number(average) - average) * (1.0 - 2.0 * exp(-13.86 * slope)) / 3.0


@equation
def retention_curve(average: float) -> tuple[float, float, float]:
    """S1, w1 and w2 of eq. 3-6: S2 halfway to field capacity and S3 at it (eq. 3-8, and 3-9 corrected)."""
    dry = retention_of(dry_curve_number(average))
    halfway = log(0.5 / (1.0 - retention_of(average) / dry) - 0.5)
    full = log(1.0 / (1.0 - retention_of(wet_curve_number(average)) / dry) - 1.0)
    steepness = 2.0 * (halfway - full)
    return dry, full + steepness, steepness


@equation
def retention(wetness: float, dry: float, offset: float, steepness: float) -> float:
    """mm, for a wetness of 0 at wilting point and 1 at field capacity (eq. 3-6)."""
    return dry * (1.0 - s_curve(max(wetness, 0.0), offset, steepness))


@equation
def curve_number_runoff(rain: float, retention: float) -> float:
    """mm (eq. 3-1)."""
    excess = max(rain - 0.2 * retention, 0.0)
    return excess * (excess / (excess + retention + TINY))


@routine
def prepare_runoff(tile: Tile, lane: int) -> None:
    average = clamp(tile.curve_number[lane] + tile.curve_number_shift[lane], 30.0, 98.0)
    dry, offset, steepness = retention_curve(sloped_curve_number(average, tile.slope[lane]))
    tile.dry_retention[lane], tile.retention_offset[lane], tile.retention_steepness[lane] = dry, offset, steepness
    total = 0.0
    for layer in range(LAYERS):
        bottom = min(tile.bottom[layer, lane], 1000.0)
        tile.runoff_weight[layer, lane] = max(bottom - tile.top[layer, lane], 0.0) / bottom  # eq. 3-10
        total += tile.runoff_weight[layer, lane]
    for layer in range(LAYERS):
        tile.runoff_weight[layer, lane] /= total
        tile.wetness_weight[layer, lane] = tile.runoff_weight[layer, lane] * tile.per_available[layer, lane]
    tile.wilting_wetness[lane] = weighted_total(tile.wilting, tile.wetness_weight, lane)


@process
def run_off(tile: Tile) -> None:
    """Furrow dikes hold the runoff that fits behind them, and break under more."""
    for lane in range(LANES):
        arriving, dikes = tile.water_at_ground[lane], tile.dike_storage[lane]
        wetness = weighted_total(tile.water, tile.wetness_weight, lane) - tile.wilting_wetness[lane]
        held = retention(wetness, tile.dry_retention[lane], tile.retention_offset[lane], tile.retention_steepness[lane])
        tile.retention[lane] = held
        runoff = where(tile.impervious[lane] > 0.0, arriving, curve_number_runoff(arriving, held))
        runoff += tile.irrigation_spill[lane]
        tile.irrigation_spill[lane] = 0.0
        overtopped = runoff > dikes
        runoff = where(overtopped, runoff, 0.0)
        tile.dike_storage[lane] = where(overtopped, 0.0, dikes)
        tile.surface_runoff[lane] = runoff
        tile.infiltration[lane] = max(arriving + tile.irrigation[lane] - runoff, 0.0)
