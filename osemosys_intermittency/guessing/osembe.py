"""The names of OSeMBE, the European model, and of the models that follow it.

A fuel is a country and a source, as SEBM is Sweden's biomass. A power plant adds its type, whether
its energy is primary or final, its age and its size, as in SEBMSTPH3.
"""

SOURCES = {
    "biomass": "BM|BF", "coal": "CO", "gas": "NG", "geothermal": "GO", "hydro": "HY",
    "marine": "OC", "nuclear": "NU|UR", "oil": "HF|OI", "solar": "SO", "waste": "WS", "wind": "WI",
}  # fmt: skip


def build_name_pattern(*sources: str, or_fuel: bool = False) -> str:
    """A regular expression for the power plants of these sources or, if none is given, of any."""
    codes = "|".join(SOURCES[source] for source in sources) or "[A-Z]{2}"
    return rf"^[A-Z]{{2}}({codes})([A-Z\d]{{2}}[PF][HN]\d){'?' if or_fuel else ''}$"
