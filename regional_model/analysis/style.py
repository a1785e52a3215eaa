"""What plots and the report share: colours, and how units are spelled."""

# Okabe and Ito (2008), which people with any common colour blindness tell apart.
BLUE, ORANGE, GREEN, PINK = "#0072B2", "#E69F00", "#009E73", "#CC79A7"
SKY, RED, YELLOW = "#56B4E9", "#D55E00", "#F0E442"
COLOURS = (BLUE, ORANGE, GREEN, PINK, SKY, RED, "#000000", "#999999")  # for lines, where yellow is too pale
SPELLINGS = {" ha-1": "/ha", " l-1": "/l", " s-1": "/s", " yr-1": " a year", "NO3": "NO₃", "m3": "m³", "ug": "µg"}


def spell_unit(unit: str) -> str:
    for cf, plain in SPELLINGS.items():
        unit = unit.replace(cf, plain)
    return {"1": "", "degC": "°C"}.get(unit, unit)
