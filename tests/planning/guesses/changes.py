"""Ways to rewrite a random model that change nothing real. Each draws its own numbers."""

from collections import defaultdict
from dataclasses import replace

from osemosys_intermittency.dataset.dataset import Dataset
from osemosys_intermittency.dataset.formats.folder_writer import write_folder
from osemosys_intermittency.dataset.standard import parameter
from tests.planning.guesses.models import PJ, in_units, plant
from tests.planning.model.every_hour import GRIDS, REGIONS, YEARS

NAMED = ("REGION", "TECHNOLOGY", "FUEL", "EMISSION", "STORAGE", "TIMESLICE")
UNITS = ("power", "energy", "money", "emissions")
BY_MODE = "TechnologyActivityByModeUpperLimit"
RATES = ("StorageMaxChargeRate", "StorageMaxDischargeRate")


class Variant:
    """A random model as it is being rewritten, and what it takes to read its results back."""

    def __init__(self, case):
        data = case.on_own_slices()
        self.weather = case.weather
        self.sets = {name: list(members) for name, members in data.sets.items()}
        self.rows = defaultdict(list)
        for name, given in data.parameters.items():
            self.rows[name] = list(given.rows.itertuples(index=False, name=None))
        self.units = dict.fromkeys(UNITS, 1.0)
        self.names = {}
        self.fuel_set = "FUEL"
        self.added_cost = 0.0
        """Of another sector, in the first units."""

    def name(self, member):
        return self.names.get(member, member)

    def add(self, part):
        """Rows without region and year, in every place where the model has none of its own."""
        for name, given in part.items():
            indices, own = parameter(name).indices, {row[:-1] for row in self.rows[name]}
            ends = [(year,) for year in YEARS] if "YEAR" in indices else [()]
            rows = [(r, *key, *end, v) for r in REGIONS for *key, v in given for end in ends]
            self.rows[name] += [row for row in rows if row[:-1] not in own]
            for row in rows:
                for index, member in zip(indices, row, strict=False):
                    self.sets[index] += [member] * (member not in self.sets[index])

    def write_study(self, folder, reliability):
        name = self.name
        parameters = {
            key: parameter(key, [(*map(name, row[:-1]), row[-1]) for row in given])
            for key, given in in_units(self.rows, **self.units).items()
        }
        if BY_MODE in parameters:
            parameters[BY_MODE] = replace(parameters[BY_MODE], default=99999 * self.units["energy"])
        sets = {key: tuple(map(name, members)) for key, members in self.sets.items()}
        write_folder(Dataset(sets, parameters).with_fuel_set(self.fuel_set), folder / "model")
        self.weather.to_csv(folder / "weather.csv")
        model = {
            "data": folder / "model",
            "demand": {name(fuel): "demand" for fuel in GRIDS},
            "capacity_factor": {name("WIND"): "wind", name("PV"): "solar"},
            "keep_yield": False,
            "flexible": {name("ELECTROLYSER"): "year"},
            "backstops": [name("BACKSTOP")],
            "slices": {name("DAY"): {"hours": [6, 18]}, name("NIGHT"): {"hours": [18, 6]}},
            "compare_original": False,
        }
        return {"profiles": folder / "weather.csv", "model": model, "reliability": reliability}


def add_token_plants(variant, random):
    """They exist and cost next to nothing, but nothing makes their fuel."""
    for number in range(8):
        token = 10 ** random.uniform(-6, -2)
        variant.add(plant(f"RELIC{number}", token, token, takes="PEAT", gw=0.5))


def add_dear_plants(variant, random):
    for number in range(8):
        huge = 10 ** random.uniform(5, 9)
        variant.add(plant(f"MARVEL{number}", huge, huge / 100))


def add_loose_limits(variant, random):
    """From about a hundred times what any plan needs, to far beyond."""
    for name, member, ample in (
        ("AnnualEmissionLimit", "CO2", 1e3),
        ("ModelPeriodEmissionLimit", "CO2", 1e3),
        ("TotalAnnualMaxCapacity", "GAS", 1e2),
        ("TotalAnnualMaxCapacity", "WELL", 1e3),
        ("TotalAnnualMaxCapacityInvestment", "BATTERY", 1e2),
        ("TotalTechnologyAnnualActivityUpperLimit", "WIND", 1e4),
        ("TotalTechnologyModelPeriodActivityUpperLimit", "WELL", 1e4),
    ):
        variant.add({name: [(member, ample * 10 ** random.uniform(0, 6))]})


def add_travel(variant, random):
    """A large demand that uses no electricity, and costs up to a hundred times all the rest."""
    amount, spent = PJ * 10 ** random.uniform(2, 6), 10 ** random.uniform(3, 5)
    car = plant("CAR", running=spent / amount, gives="TRAVEL")
    variant.add(car | {"CapacityToActivityUnit": [("CAR", 1)]})
    if BY_MODE in variant.rows:
        variant.add({BY_MODE: [("CAR", 1, 10 * amount)]})
    profile = [("TRAVEL", "DAY", 0.8), ("TRAVEL", "NIGHT", 0.2)]
    variant.add({"SpecifiedAnnualDemand": [("TRAVEL", amount)], "SpecifiedDemandProfile": profile})
    variant.added_cost += len(REGIONS) * spent * (1.06**-0.5 + 1.06**-1.5)


def drop_what_muio_lacks(variant):
    """A real change, so it is made to both models that are compared."""
    variant.rows["DepreciationMethod"] = [(region, 1) for region in REGIONS]
    for name in RATES:
        variant.rows[name] = [(*key, -1) for *key, _ in variant.rows[name]]


def write_as_muio(variant, _):
    """MUIO has its own sets, nines for "no limit", no rates for stores, and other salvage."""
    variant.fuel_set = "COMMODITY"
    variant.sets |= {"STORAGEINTRAYEAR": list(variant.sets["STORAGE"]), "STORAGEINTRADAY": []}
    for name in (*RATES, "DepreciationMethod", "DiscountRateStorage"):
        del variant.rows[name]
    variant.rows[BY_MODE] = []
    for name in list(variant.rows):
        if name.startswith("TotalAnnualMax") or name.endswith(("ActivityUpperLimit", "sionLimit")):
            variant.rows[name] = [row for row in variant.rows[name] if row[-1] != -1]
            members = variant.sets[parameter(name).indices[1]]
            variant.add({name: [(member, 999999) for member in members]})

    def ratio(year):
        """Of what a store costs by a sinking fund at 5%, and in a straight line at 6%."""
        gone, left = year - YEARS[0], YEARS[-1] + 1 - year
        sinking = 1.05**-gone - (1 - (1.05**left - 1) / (1.05**15 - 1)) / 1.05 ** len(YEARS)
        return sinking / (1.06**-gone - (1 - left / 15) / 1.06 ** len(YEARS))

    costs = variant.rows["CapitalCostStorage"]
    variant.rows["CapitalCostStorage"] = [(*key, y, v * ratio(y)) for *key, y, v in costs]


def rename(variant, random):
    members = [member for name in NAMED for member in variant.sets[name]]
    numbers = 100 + random.permutation(len(members))
    variant.names = {member: f"X{n}" for member, n in zip(members, numbers, strict=True)}


def reorder(variant, random):
    for members in (*(variant.sets[name] for name in NAMED), *variant.rows.values()):
        random.shuffle(members)


def change_unit(quantity, factor=None):
    """By this factor, or else by one from 1e-3 to 1e6."""

    def change(variant, random):
        variant.units[quantity] = factor or 10 ** random.uniform(-3, 6)

    return change


CHANGES = {
    "token": add_token_plants,
    "huge": add_dear_plants,
    "limits": add_loose_limits,
    "muio": write_as_muio,
    "travel": add_travel,
    "names": rename,
    "order": reorder,
    **{quantity: change_unit(quantity) for quantity in UNITS},
    **{f"{quantity}*{f:g}": change_unit(quantity, f) for quantity in UNITS for f in (1e-3, 1e6)},
    "MW": change_unit("power", 1e3),
    "MWh": change_unit("energy", 1e9 / 3600),
}
"""In the order in which they are made."""
