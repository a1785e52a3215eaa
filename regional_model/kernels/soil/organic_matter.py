"""Decay of residues and humus, which frees or binds nitrogen and phosphorus together.

Sohier 2011, §3.2.4.8-9 and §3.2.5.5-6. The three stages of a residue's decay are three pools here, so that
old and fresh residues can lie in one layer.
"""

import math

from regional_model.kernels.compile import equation, process
from regional_model.kernels.lanes import any_above, any_in_layer
from regional_model.kernels.maths import TINY, exp, ratios, remaining_share, taken_from, where
from regional_model.kernels.records import Tile
from regional_model.kernels.variables.declaration import LANES, LAYERS

CARBOHYDRATE_RATE, CELLULOSE_RATE, LIGNIN_RATE = 0.8, 0.05, 0.0095  # 1/d
RESIDUE_PARTS = 0.2, 0.7, 0.1  # shares of these three in a fresh residue
CARBON_SHARE = 0.58  # of organic matter
HUMIFIED_SHARE = 0.2  # of the N and P that residues release
MOST_HUMIFIED = 0.9
HUMUS_EXCHANGE_RATE = 1e-5  # 1/d (BKN)
IMMOBILISABLE = 0.95  # of a layer's mineral N and P in a day


@equation
def microbial_warmth(temperature: float) -> float:
    """RothC's curve (Coleman and Jenkinson 1996), scaled to 1 from 31 degC. Eq. 3-107 nearly stops cool soil."""
    return min(9.57 / (1.0 + exp(106.06 / (max(temperature, -5.0) + 18.27))), 1.0)


@equation
def scarcity(residue: float, nitrogen: float, phosphorus: float) -> float:
    """The excess of C:N over 25 or of C:P over 200, as a share of that; all in kg/ha (eq. 3-113, 3-114)."""
    return CARBON_SHARE * residue / (min(25.0 * nitrogen, 200.0 * phosphorus) + TINY) - 1.0


@equation
def nutrient_factor(scarcity: float) -> float:
    """On the residues' decay (eq. 3-112 to 3-114)."""
    return remaining_share(0.693 * max(scarcity, 0.0))


@equation
def microbial_p(labile_concentration: float) -> float:
    """kg of P that microbes bind per kg of residue decayed, at g/t of labile P (eq. 3-149 to 3-151)."""
    return 0.16 * min(0.01 + 0.001 * labile_concentration, 0.02)


@equation
def humified_share(residue: float, nitrogen: float, humus_nitrogen: float) -> float:
    """Of the nutrients that a residue releases: the thesis's fifth, and what the humus made of its carbon needs."""
    return min(HUMIFIED_SHARE + humus_nitrogen * residue / (nitrogen + TINY), MOST_HUMIFIED)


@equation
def active_humus_share(years_cultivated: float) -> float:
    """In the ploughed layer (eq. 3-116)."""
    return 0.4 * exp(-0.0277 * years_cultivated) + 0.1


@equation
def add_residue(tile: Tile, layer: int, lane: int, mass: float, nitrogen: float, phosphorus: float) -> None:
    """All in kg/ha."""
    tile.carbohydrate[layer, lane] += RESIDUE_PARTS[0] * mass
    tile.cellulose[layer, lane] += RESIDUE_PARTS[1] * mass
    tile.lignin[layer, lane] += RESIDUE_PARTS[2] * mass
    tile.fresh_n[layer, lane] += nitrogen
    tile.fresh_p[layer, lane] += phosphorus


@equation
def has_organic_matter(tile: Tile) -> bool:
    """In any lane. There is none under sealed land and water."""
    for layer in range(LAYERS):
        for pool in (tile.carbon, tile.lignin, tile.active_n, tile.stable_n):
            if any_in_layer(pool, layer):
                return True
    return False


@process
def mineralise_humus(tile: Tile) -> None:
    """Eq. 3-117 (corrected), 3-118 and 3-148."""
    rate = tile.sum_a
    for lane in range(LANES):
        rate[lane] = tile.humus_rate[lane] * where(tile.perennial[lane] > 0.0, tile.untilled_humus_factor[lane], 1.0)
    for layer in range(LAYERS):
        for lane in range(LANES):
            tile.warmth[layer, lane] = microbial_warmth(tile.temperature[layer, lane])
    for layer in range(LAYERS):
        for lane in range(LANES):
            activity = math.sqrt(tile.water[layer, lane] * tile.per_saturation[layer, lane]) * tile.warmth[layer, lane]
            active, stable = tile.active_n[layer, lane], tile.stable_n[layer, lane]
            nitrogen = rate[lane] * active * activity * tile.aeration_gain[layer, lane]
            phosphorus = nitrogen * (tile.humus_p[layer, lane] / (active + stable + TINY))
            stabilised = HUMUS_EXCHANGE_RATE * (active * tile.stable_ratio[layer, lane] - stable)
            tile.active_n[layer, lane] = active - nitrogen - stabilised
            tile.stable_n[layer, lane] = stable + stabilised
            tile.nitrate[layer, lane] += nitrogen
            tile.humus_p[layer, lane] -= phosphorus
            tile.available_p[layer, lane] += phosphorus
            tile.n_mineralised[lane] += nitrogen


@process
def pace_decay(tile: Tile) -> None:
    """Eq. 3-111 to 3-114: what a layer's water, warmth and nutrients make of the residues' decay rates."""
    for layer in range(LAYERS):
        for lane in range(LANES):
            residue = tile.carbohydrate[layer, lane] + tile.cellulose[layer, lane] + tile.lignin[layer, lane]
            nitrogen = tile.fresh_n[layer, lane] + (tile.nitrate[layer, lane] + tile.ammonium[layer, lane])
            phosphorus = tile.fresh_p[layer, lane] + tile.available_p[layer, lane]
            tile.scarcity[layer, lane] = scarcity(residue, nitrogen, phosphorus)
            moisture = min(tile.water[layer, lane] * tile.per_capacity[layer, lane], 1.0)
            tile.decay_pace[layer, lane] = math.sqrt(moisture) * tile.warmth[layer, lane]
    for layer in range(LAYERS):
        if any_in_layer(tile.scarcity, layer):
            for lane in range(LANES):
                tile.decay_pace[layer, lane] *= nutrient_factor(tile.scarcity[layer, lane])


@process
def feed_microbes(tile: Tile) -> None:
    """Eq. 3-119, 3-120, 3-149 to 3-151: the shares of a layer's residues that decay, and of its minerals bound."""
    for layer in range(LAYERS):
        for lane in range(LANES):
            fast, medium, slow = tile.carbohydrate[layer, lane], tile.cellulose[layer, lane], tile.lignin[layer, lane]
            residue, fresh_n, labile = fast + medium + slow, tile.fresh_n[layer, lane], tile.available_p[layer, lane]
            rate = (CARBOHYDRATE_RATE * fast + CELLULOSE_RATE * medium + LIGNIN_RATE * slow) / (residue + TINY)
            decayed = tile.decay_pace[layer, lane] * rate
            n_lacking = max(tile.microbial_nitrogen[lane] * residue - fresh_n, 0.0)
            p_lacking = microbial_p(labile * tile.per_soil_mass[layer, lane]) * residue - tile.fresh_p[layer, lane]
            mineral_n = tile.nitrate[layer, lane] + tile.ammonium[layer, lane]
            n_share, p_share = ratios(n_lacking, mineral_n + TINY, max(p_lacking, 0.0), labile + TINY)
            tile.decayed[layer, lane] = decayed
            tile.n_bound[layer, lane], tile.p_bound[layer, lane] = decayed * n_share, decayed * p_share
            tile.humified[layer, lane] = humified_share(residue, fresh_n, tile.humus_nitrogen[lane])
    for layer in range(LAYERS):
        if any_above(tile.n_bound[layer], IMMOBILISABLE) or any_above(tile.p_bound[layer], IMMOBILISABLE):
            for lane in range(LANES):
                allowed = IMMOBILISABLE / max(max(tile.n_bound[layer, lane], tile.p_bound[layer, lane]), IMMOBILISABLE)
                tile.decay_pace[layer, lane] *= allowed
                tile.decayed[layer, lane] *= allowed
                tile.n_bound[layer, lane] *= allowed
                tile.p_bound[layer, lane] *= allowed


@process
def decay_residues(tile: Tile) -> None:
    """Eq. 3-110, 3-121 and 3-147. Microbes draw on nitrate and ammonium alike."""
    for layer in range(LAYERS):
        for lane in range(LANES):
            pace = tile.decay_pace[layer, lane]
            tile.carbohydrate[layer, lane] -= taken_from(tile.carbohydrate[layer, lane], pace * CARBOHYDRATE_RATE)
            tile.cellulose[layer, lane] -= taken_from(tile.cellulose[layer, lane], pace * CELLULOSE_RATE)
            tile.lignin[layer, lane] -= tile.lignin[layer, lane] * pace * LIGNIN_RATE
        for lane in range(LANES):
            nitrate, ammonium, humified = (
                tile.nitrate[layer, lane],
                tile.ammonium[layer, lane],
                tile.humified[layer, lane],
            )
            freed = tile.fresh_n[layer, lane] * tile.decayed[layer, lane]
            nitrate_bound, ammonium_bound = nitrate * tile.n_bound[layer, lane], ammonium * tile.n_bound[layer, lane]
            tile.fresh_n[layer, lane] += nitrate_bound + ammonium_bound - freed
            tile.active_n[layer, lane] += humified * freed
            tile.nitrate[layer, lane] = nitrate - nitrate_bound + (1.0 - humified) * freed
            tile.ammonium[layer, lane] = ammonium - ammonium_bound
            tile.n_mineralised[lane] += (1.0 - humified) * freed
            tile.n_immobilised[lane] += nitrate_bound + ammonium_bound
        for lane in range(LANES):
            freed, humified = tile.fresh_p[layer, lane] * tile.decayed[layer, lane], tile.humified[layer, lane]
            bound = tile.available_p[layer, lane] * tile.p_bound[layer, lane]
            tile.fresh_p[layer, lane] += bound - freed
            tile.humus_p[layer, lane] += humified * freed
            tile.available_p[layer, lane] += (1.0 - humified) * freed - bound
