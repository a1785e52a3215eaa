"""What changes once a year, on 1 January."""

from regional_model.kernels.compile import routine
from regional_model.kernels.erosion.sediment import renew_erodibility
from regional_model.kernels.field.harvest import fell
from regional_model.kernels.field.tillage import mix
from regional_model.kernels.lanes import each_lane
from regional_model.kernels.records import Tile
from regional_model.kernels.soil.acidity import acidify_and_lime
from regional_model.kernels.variables.declaration import LAYERS

WORM_DEPTH = 300.0  # mm


@routine
def begin_year(tile: Tile) -> None:
    tile.altered_layers = LAYERS
    for lane in each_lane():
        if tile.impervious[lane] > 0.0:
            continue
        mix(tile, lane, WORM_DEPTH, tile.biological_mixing[lane])
        for layer in range(LAYERS):
            if tile.organic_n[layer, lane] > 0.0:  # the humus keeps its C:N ratio
                humus_n = (tile.active_n[layer, lane] + tile.stable_n[layer, lane]) * tile.per_soil_mass[layer, lane]
                tile.carbon[layer, lane] = min(
                    tile.organic_carbon[layer, lane] * humus_n / tile.organic_n[layer, lane], 58.0
                )
        renew_erodibility(tile, lane)
        acidify_and_lime(tile, lane)
        tile.irrigated_this_year[lane] = 0.0
        tile.age[lane] += tile.perennial[lane]
        if tile.wood[lane] > tile.mature_wood[lane]:
            fell(tile, lane, 1.0 - tile.mature_wood[lane] / tile.wood[lane])
