"""How living plants lose biomass: winter, drought, old age and grazing (Sohier 2011, §3.2.2.5 and §3.2.7)."""

from regional_model.kernels.compile import equation, process
from regional_model.kernels.crop.development import LEAF_FALL
from regional_model.kernels.crop.growth import ROOT_RICHNESS, shoot_equivalent
from regional_model.kernels.lanes import any_below, any_positive
from regional_model.kernels.maths import TINY, clamp, s_curve, taken_from, where
from regional_model.kernels.records import Tile
from regional_model.kernels.soil.organic_matter import add_residue
from regional_model.kernels.variables.declaration import LANES, LAYERS

RESORBED = 0.4  # share of the N and P that a perennial withdraws from a dying leaf
DEAD_FALL, TREE_LITTER_FALL = 0.02, 0.5  # share of the standing dead that reaches the ground each day
FROST = -1.0  # degC below which the night harms a crop
SHELTERING_SNOW = 5.0  # mm of water that keep it from doing so
WILTING_RATE = 0.12  # share of an annual's leaves that die on a hot day without water
HOT_DAY = 4.0  # mm of potential transpiration
UNGRAZED = 0.8  # t/ha that animals cannot reach
UNDIGESTED = 0.3  # share of the eaten dry matter
URINE_N, DUNG_N, DUNG_P = 0.5, 0.3, 0.65  # shares of what is eaten that return to the field
URINE_AMMONIA = 0.12  # share of its nitrogen that escapes from a urine patch


@equation
def winter_loss(stage: float, short_day: float, frost: float) -> float:
    """Share of the shoot that dies in a day (eq. 3-68)."""
    return 0.5 * max(1.0 - stage, 0.0) * max(short_day, frost)


@equation
def short_day_factor(day_length: float, dormancy_day_length: float) -> float:
    """FHR of eq. 3-68 (Williams et al. 1989)."""
    return 0.35 * max(1.0 - day_length / (dormancy_day_length + TINY), 0.0)


@equation
def wilted_share(water_factor: float, demand: float) -> float:
    """Share of an annual's leaves that drought kills in a day, at a potential transpiration in mm."""
    stress = 1.0 - water_factor
    return WILTING_RATE * stress * stress * stress * min(demand * (1.0 / HOT_DAY), 1.0)


@equation
def turnover_share(per_year: float, temperature: float) -> float:
    """Share of a perennial's tissue that dies in a day: the given rate at 10 degC, and faster when warm."""
    return per_year * (1.0 / 365.0) * clamp(0.1 * temperature, 0.2, 2.0)


@equation
def remove_shoot(tile: Tile, lane: int, mass: float, nutrients_kept: float) -> tuple[float, float]:
    """Take t/ha from the shoot, and return the kg/ha of N and P that go with it."""
    share = (1.0 - nutrients_kept) * mass / (shoot_equivalent(tile.shoot[lane], tile.root_mass[lane]) + TINY)
    nitrogen, phosphorus = tile.living_n[lane] * share, tile.living_p[lane] * share
    tile.shoot[lane] -= mass
    tile.living_n[lane] -= nitrogen
    tile.living_p[lane] -= phosphorus
    return nitrogen, phosphorus


@equation
def add_standing_dead(tile: Tile, lane: int, mass: float, nitrogen: float, phosphorus: float) -> None:
    tile.standing_dead[lane] += mass
    tile.standing_dead_n[lane] += nitrogen
    tile.standing_dead_p[lane] += phosphorus


@equation
def flatten_standing_dead(tile: Tile, lane: int, share: float) -> None:
    mass = taken_from(tile.standing_dead[lane], share)
    nitrogen, phosphorus = taken_from(tile.standing_dead_n[lane], share), taken_from(tile.standing_dead_p[lane], share)
    add_standing_dead(tile, lane, -mass, -nitrogen, -phosphorus)
    add_residue(tile, 0, lane, 1000.0 * mass, nitrogen, phosphorus)


@process
def shed_shoot(tile: Tile) -> None:
    frost_loss = tile.sum_a
    if any_below(tile.tmin, FROST):
        for lane in range(LANES):
            frost_loss[lane] = s_curve(max(-tile.tmin[lane], 0.0), tile.frost_offset[lane], tile.frost_steepness[lane])
    for lane in range(LANES):
        short_day = tile.dormant[lane] * short_day_factor(tile.day_length[lane], tile.dormancy_day_length[lane])
        frost = where((tile.tmin[lane] < FROST) & (tile.snowpack[lane] <= SHELTERING_SNOW), frost_loss[lane], 0.0)
        killed = winter_loss(tile.stage[lane], short_day, frost) * (1.0 - tile.woody[lane])
        wilted = wilted_share(tile.water_factor[lane], tile.transpiration_demand[lane]) * (1.0 - tile.perennial[lane])
        tile.leaf_area[lane] *= (1.0 - killed) * (1.0 - wilted)
        tile.peak_leaf_area[lane] *= (1.0 - killed) * (1.0 - wilted)
        tile.leaf_stage[lane] *= 1.0 - killed * tile.overwinters[lane]  # so that they grow back
        aged = turnover_share(tile.shoot_turnover[lane], tile.air_temperature[lane]) * tile.perennial[lane]
        share = max(killed + aged, LEAF_FALL * tile.dormant[lane] * tile.deciduous[lane])
        mass = taken_from(tile.shoot[lane], share)
        nitrogen, phosphorus = remove_shoot(tile, lane, mass, RESORBED * tile.perennial[lane])
        add_standing_dead(tile, lane, mass, nitrogen, phosphorus)
        flatten_standing_dead(tile, lane, where(tile.woody[lane] > 0.0, TREE_LITTER_FALL, DEAD_FALL))


@process
def shed_roots(tile: Tile) -> None:
    if not any_positive(tile.perennial):
        return
    share, n_content, p_content = tile.sum_a, tile.sum_b, tile.sum_c
    for lane in range(LANES):
        share[lane] = turnover_share(tile.root_turnover[lane], tile.soil_temperature[lane]) * tile.perennial[lane]
        per_mass = ROOT_RICHNESS / (shoot_equivalent(tile.shoot[lane], tile.root_mass[lane]) + TINY)
        n_content[lane], p_content[lane] = tile.living_n[lane] * per_mass, tile.living_p[lane] * per_mass
        dead = tile.root_mass[lane] * share[lane]
        tile.root_mass[lane] -= dead
        tile.living_n[lane] -= dead * n_content[lane]
        tile.living_p[lane] -= dead * p_content[lane]
    for layer in range(LAYERS):
        for lane in range(LANES):
            dead = tile.roots[layer, lane] * share[lane]
            tile.roots[layer, lane] -= dead
            add_residue(tile, layer, lane, 1000.0 * dead, dead * n_content[lane], dead * p_content[lane])


@process
def graze(tile: Tile) -> None:
    """Animals eat what they can reach, and leave most of its nutrients on the field as urine and dung."""
    if not any_positive(tile.grazing_rate):
        return
    for lane in range(LANES):
        shoot = tile.shoot[lane]
        eaten = clamp(shoot - UNGRAZED, 0.0, tile.grazing_rate[lane])
        nitrogen, phosphorus = remove_shoot(tile, lane, eaten, 0.0)
        left = 1.0 - eaten / (shoot + TINY) * (1.0 - tile.perennial[lane])
        tile.leaf_area[lane] *= left
        tile.peak_leaf_area[lane] *= left
        returned = tile.excreta_returned[lane]
        urine, dung_n = returned * URINE_N * nitrogen, returned * DUNG_N * nitrogen
        dung_p = returned * DUNG_P * phosphorus
        tile.ammonium[1, lane] += (1.0 - URINE_AMMONIA) * urine  # it soaks in at once
        tile.n_volatilised[lane] += URINE_AMMONIA * urine
        add_residue(tile, 0, lane, 1000.0 * UNDIGESTED * returned * eaten, dung_n, dung_p)
        tile.crop_yield[lane] += eaten
        tile.leaves_removed[lane] = max(tile.leaves_removed[lane], eaten / (shoot + TINY))
        tile.n_excreted[lane] = urine + dung_n
        tile.n_harvested[lane] += nitrogen - urine - dung_n
        tile.p_harvested[lane] += phosphorus - dung_p
