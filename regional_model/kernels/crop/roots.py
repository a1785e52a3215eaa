"""Where the roots are, and what each layer can give them (Sohier 2011, §3.2.2.3 and §3.3.2)."""

from regional_model.kernels.compile import equation, process
from regional_model.kernels.lanes import any_in_layer, any_other_than
from regional_model.kernels.maths import TINY, clamp, decayed_share, exp, where
from regional_model.kernels.records import Tile
from regional_model.kernels.variables.declaration import LANES, LAYERS

IDLE_ROOTS = 1e-3  # mm: roots still feed and grow on a day when wet leaves do not transpire


@equation
def uptake_above(relative_depth: float, shape: float, scale: float) -> float:
    """Share of potential transpiration drawn from above a depth given in rooting depths (eq. 3-50)."""
    return scale * decayed_share(shape * min(relative_depth, 1.0))


@equation
def root_density(relative_depth: float, shape: float) -> float:
    """Fine roots at a depth given in rooting depths, over those at the surface (Gerwitz and Page 1974)."""
    return exp(-shape * min(relative_depth, 1.0))


@process
def map_roots(tile: Tile) -> None:
    """Each layer's share of the uptake, and the water and nitrogen within reach, once plant or depth have changed."""
    deepening, per_root_depth, above_top = tile.sum_a, tile.sum_b, tile.sum_c
    for lane in range(LANES):
        deepening[lane] = tile.root_depth[lane] - tile.mapped_depth[lane]
    if not any_other_than(deepening, 0.0):
        return
    for lane in range(LANES):
        tile.mapped_depth[lane], per_root_depth[lane] = tile.root_depth[lane], 1.0 / (tile.root_depth[lane] + TINY)
        above_top[lane], tile.idle_activity[lane] = 0.0, 0.0
    tile.rooted_layers = 0
    for layer in range(LAYERS):
        for lane in range(LANES):
            reach = (tile.root_depth[lane] - tile.top[layer, lane]) * tile.per_thickness[layer, lane]
            tile.rooted[layer, lane], tile.root_weight[layer, lane] = clamp(reach, 0.0, 1.0), 0.0
        if not any_in_layer(tile.rooted, layer):
            continue
        tile.rooted_layers = layer + 1
        for lane in range(LANES):
            rooted, wilting = tile.rooted[layer, lane], tile.wilting[layer, lane]
            relative_depth = tile.bottom[layer, lane] * per_root_depth[lane]
            above_base = uptake_above(relative_depth, tile.uptake_shape[lane], tile.uptake_scale[lane])
            idle = where(rooted > 0.0, IDLE_ROOTS * max(above_base - above_top[lane], 0.0), 0.0)
            tile.uptake_to_base[layer, lane], above_top[lane] = above_base, above_base
            tile.idle_weight[layer, lane] = idle
            tile.idle_activity[lane] += tile.idle_weight[layer, lane]
            # Deep layers dry less than shallow ones: the limiting profile of Masereel and Dautrebande.
            out_of_reach = tile.drying_limit[lane] * min(tile.middle[layer, lane] * per_root_depth[lane], 1.0)
            tile.driest[layer, lane] = wilting + out_of_reach * (tile.capacity[layer, lane] - wilting)
            tile.root_access[layer, lane] = rooted * tile.root_factor[layer, lane]
        for lane in range(LANES):
            top, rooted = tile.top[layer, lane], tile.rooted[layer, lane]
            middle = top + 0.5 * rooted * (tile.bottom[layer, lane] - top)
            density = min(
                root_density(middle * per_root_depth[lane], tile.uptake_shape[lane]), tile.root_factor[layer, lane]
            )
            tile.root_contact[layer, lane] = tile.nitrogen_extraction[lane] * rooted * density
