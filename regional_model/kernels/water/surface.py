"""Snow, and the water that leaves, sealed land and lakes hold."""

from regional_model.kernels.compile import equation, process
from regional_model.kernels.lanes import any_positive
from regional_model.kernels.maths import TINY, decayed_share, where
from regional_model.kernels.records import Tile
from regional_model.kernels.variables.declaration import LANES
from regional_model.kernels.water.potential import air_conductance, wet_evaporation

WETTEST_FIELD = 1.2  # evapotranspiration over PET (Kc max of FAO-56, eq. 72)
BARK_STORAGE = 0.6  # mm on the stems and branches of grown trees, with or without leaves
WETTED_LEAF_AREA = 6.0  # needles beyond this many layers stay dry
RAIN_RATE = 36.0  # mm/d while it rains
RAINY_AIR = 0.7  # vapour deficit while the canopy is wet, over the day's mean


@equation
def snow_melt(snowpack: float, temperature: float, melt_factor: float) -> float:
    """mm (eq. 3-32)."""
    return min(snowpack, melt_factor * max(temperature, 0.0))


@equation
def potential_soil_evaporation(pet: float, exposed_soil: float, transpiration: float) -> float:
    """mm (eq. 3-25, 3-26), and with transpiration no more than a wet cropped field can give."""
    uncovered = pet * exposed_soil
    shared = uncovered * min(pet / (uncovered + transpiration + TINY), 1.0)
    return min(shared, max(WETTEST_FIELD * pet - transpiration, 0.0))


@equation
def lost_while_raining(rain: float, leaf_area: float, wet_rate: float) -> float:
    """mm that a wet canopy evaporates during the storm itself (Gash et al. 1995)."""
    return rain * decayed_share(0.5 * leaf_area) * min(wet_rate * (1.0 / RAIN_RATE), 0.5)


@process
def store_snow(tile: Tile) -> None:
    for lane in range(LANES):
        snowfall = where(tile.air_temperature[lane] <= tile.snow_temperature[lane], tile.precipitation[lane], 0.0)
        snowpack = tile.snowpack[lane] + snowfall
        mean = tile.air_temperature[lane]
        warmth = mean + tile.melt_by_maximum[lane] * (tile.tmax[lane] - mean) - tile.melt_temperature[lane]
        melt = snow_melt(snowpack, warmth, tile.melt_factor[lane])
        tile.snowpack[lane] = snowpack - melt
        tile.snow_melt[lane] = melt
        tile.rain[lane] = tile.precipitation[lane] - snowfall


@process
def intercept(tile: Tile) -> None:
    """Wet plants have no stomata in the way, so tall ones dry much faster than PET. The rest of the day is dry."""
    unhindered = tile.sum_a
    for lane in range(LANES):
        unhindered[lane] = 0.0
    if any_positive(tile.rain) or any_positive(tile.held_water) or any_positive(tile.snow_melt):
        for lane in range(LANES):
            air, deficit = (
                air_conductance(tile.wind_speed[lane], tile.height[lane]),
                RAINY_AIR * tile.vapour_deficit[lane],
            )
            unhindered[lane] = tile.pet_factor[lane] * wet_evaporation(
                tile.net_radiation[lane], tile.air_temperature[lane], deficit, tile.air_pressure[lane], air
            )
    for lane in range(LANES):
        impervious, leaf_area = tile.impervious[lane], tile.leaf_area[lane]
        wet_rate = max(where(impervious > 0.0, 0.0, unhindered[lane]), tile.potential_evapotranspiration[lane])
        bark = BARK_STORAGE * tile.wood[lane] / (tile.mature_wood[lane] + TINY)
        capacity = tile.surface_capacity[lane] + tile.leaf_storage[lane] * min(leaf_area, WETTED_LEAF_AREA)
        capacity += min(bark, BARK_STORAGE)
        capacity += min(lost_while_raining(tile.rain[lane], leaf_area, wet_rate), wet_rate)
        melt = tile.snow_melt[lane]
        wetting = tile.held_water[lane] + tile.rain[lane] + melt * impervious
        held = min(wetting, capacity)
        evaporated = min(held, wet_rate)
        tile.held_water[lane], tile.interception[lane] = held - evaporated, evaporated
        tile.water_at_ground[lane] = (wetting - held) + melt * (1.0 - impervious)
        tile.dry_time[lane] = max(1.0 - evaporated / (wet_rate + TINY), 0.0)


@process
def share_demand(tile: Tile) -> None:
    """Between plants and the ground, where snow evaporates before the soil does."""
    for lane in range(LANES):
        transpiration = tile.canopy_demand[lane] * tile.dry_time[lane]
        pet = tile.potential_evapotranspiration[lane] * tile.dry_time[lane]
        from_ground = potential_soil_evaporation(pet, tile.exposed_soil[lane], transpiration)
        sublimation = min(tile.snowpack[lane], from_ground)
        tile.snowpack[lane] -= sublimation
        tile.soil_evaporation[lane] = sublimation
        tile.transpiration_demand[lane] = transpiration
        tile.evaporation_demand[lane] = (from_ground - sublimation) * (1.0 - tile.impervious[lane])
