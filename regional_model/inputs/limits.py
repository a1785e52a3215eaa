"""The largest inputs that are taken. Each limit is tested before anything of that size is read or made."""

from regional_model.errors import InputError

SMALLEST_CELL = 10.0  # m: a smaller number is one of kilometres
FINE_CELL = 100.0  # m: below this, too, kilometres may have been meant
MOST_FINE_CELLS = 1_000_000
MOST_CELLS = 50_000_000  # in the rectangle around the region
MOST_UNITS = 400_000_000
MOST_ZONES = 1_000_000  # in a layer, or reaches
MOST_ZONES_PER_KM2 = 100
FEW_ZONES = 10_000  # which any region may have
MOST_RECORDS = 500_000  # distinct sequences of crops

LONGEST_RASTER_SIDE = 10_000_000  # pixels; the world at 10 m has 4,320,000
MOST_BLOCK_PIXELS = 250_000_000  # in a strip or tile, which GDAL reads whole
MOST_SAMPLED_PIXELS = 200_000_000_000  # under the mesh
MOST_SCANNED_PIXELS = 4_000_000_000  # of a raster that is read from end to end
MOST_HELD_PIXELS = 2_000_000_000  # of one that is in memory at once
MOST_CELL_PIXELS = 16_000_000  # of a DEM, in one cell
MOST_POINT_PIXELS = 50_000_000  # that a table of points spans

MOST_FEATURES = 50_000_000
MOST_VERTICES = 100_000_000  # that cutting long edges may add
LARGEST_TEXT_MAP = 2 * 10**9  # bytes; such formats have no index, and are parsed whole

# The least that a build takes, in bytes.
CELL_MEMORY, UNIT_MEMORY, FLOW_MEMORY = 4000, 400, 30
ALWAYS_THERE = 10**9


def require_memory(needed: float, what: str, remedy: str) -> None:
    """`what` begins the message, with file and key."""
    if needed > ALWAYS_THERE:
        from distributed.system import memory_limit  # knows the limits of containers and jobs; slow to import

        if needed > (limit := memory_limit()):
            raise InputError(
                f"{what}, which need at least {needed / 1e9:,.0f} GB of memory; "
                f"this machine has {limit / 1e9:,.0f} GB: {remedy}"
            )


def require_held(rows: int, columns: int, what: str, remedy: str) -> None:
    """For flow directions, which are in memory at once."""
    what = f"{what} {rows:,} by {columns:,} pixels"
    if rows * columns > MOST_HELD_PIXELS:
        raise InputError(f"{what}; expected at most {MOST_HELD_PIXELS:,}: {remedy}")
    require_memory(FLOW_MEMORY * rows * columns, what, remedy)


def most_zones(area: float) -> int:
    """For a region of so many km2."""
    return min(max(round(MOST_ZONES_PER_KM2 * area), FEW_ZONES), MOST_ZONES)
