"""Tables that name or group the values of a map, as communes into regions."""

from regional_model.inputs.codes import code
from regional_model.inputs.sources import Sources
from regional_model.inputs.tables import read_table


def read_classes(file: str | None, key: str, sources: Sources) -> dict[str, str] | None:
    if file is None:
        return None
    table = read_table(sources.find(file, f"{key}.classes"), ("code", "class"), ("note",))
    table.require_rows("value of the map that counts")
    codes = list(map(code, table.text("code")))
    table.require_distinct("code", codes)
    return dict(zip(codes, map(code, table.groups("class")), strict=True))
