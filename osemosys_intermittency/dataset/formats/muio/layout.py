"""How a case holds its parameters: a file for each set of indices, and in it rows by scenario.

Each parameter of each scenario is a table. A row is named by the ids of some members, and its
columns are usually the years. In any scenario but the base one, null leaves a value as it was.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import product
from typing import Any

from ...dataset import Member

REGION, BASE = "RE1", "SC_0"
General = dict[str, Any]
"""The content of genData.json."""
Ids = tuple[Member, ...]

# Each set's list in genData.json, and the keys of a member's id and of its name.
LISTS = {
    "TECHNOLOGY": ("osy-tech", "TechId", "Tech"),
    "FUEL": ("osy-comm", "CommId", "Comm"),
    "EMISSION": ("osy-emis", "EmisId", "Emis"),
    "STORAGE": ("osy-stg", "StgId", "Stg"),
    "TIMESLICE": ("osy-ts", "TsId", "Ts"),
    "SEASON": ("osy-se", "SeId", "Se"),
    "DAYTYPE": ("osy-dt", "DtId", "Dt"),
    "DAILYTIMEBRACKET": ("osy-dtb", "DtbId", "Dtb"),
    "UDC": ("osy-constraints", "ConId", "Con"),
}
_NUMBERED = ("SEASON", "DAYTYPE", "DAILYTIMEBRACKET")
_T, _F, _E, _S, _M = "TECHNOLOGY", "FUEL", "EMISSION", "STORAGE", "MODE_OF_OPERATION"
_MUIO_NO_LIMIT = 999999
"""What MUIO gives as an upper limit where there is none."""


@dataclass(frozen=True)
class ParameterTable:
    """One parameter. `columns` is the set that they stand for, or the key of the only one."""

    file: str
    code: str
    name: str
    default: float
    rows: tuple[str, ...]
    columns: str

    @property
    def row_keys(self) -> list[str]:
        return ["MoId" if name == _M else LISTS[name][1] for name in self.rows]


def _describe_file(
    stem: str, rows: tuple[str, ...], columns: str = "YEAR", **codes: str | tuple[str, float]
) -> list[ParameterTable]:
    named = {code: (one, 0) if isinstance(one, str) else one for code, one in codes.items()}
    return [
        ParameterTable(f"{stem}.json", code, one[0], one[1], rows, columns)
        for code, one in named.items()
    ]


TABLES = (
    *_describe_file("R", (), "value", DR=("DiscountRate", 0.05)),
    *_describe_file(
        "RT",
        (),
        _T,
        TMPAU=("TotalTechnologyModelPeriodActivityUpperLimit", _MUIO_NO_LIMIT),
        TMPAL="TotalTechnologyModelPeriodActivityLowerLimit",
        OL=("OperationalLife", 1),
        CAU=("CapacityToActivityUnit", 1),
        DRI=("DiscountRateIdv", 0.05),
    ),
    *_describe_file("RE", (), _E, MPEL=("ModelPeriodEmissionLimit", _MUIO_NO_LIMIT)),
    *_describe_file("RS", (), _S, SLS=("StorageLevelStart", 1), OLS=("OperationalLifeStorage", 1)),
    *_describe_file(
        "RTSM", (_S, _T, _M), "Value", TFS="TechnologyFromStorage", TTS="TechnologyToStorage"
    ),
    *_describe_file("RYTs", ("TIMESLICE",), YS=("YearSplit", 1)),
    *_describe_file("RYDtb", ("DAILYTIMEBRACKET",), DS=("DaySplit", 1)),
    *_describe_file("RYSeDt", ("SEASON", "DAYTYPE"), DIDT=("DaysInDayType", 1)),
    *_describe_file(
        "RYT",
        (_T,),
        COTU="CapacityOfOneTechnologyUnit",
        TAU=("TotalTechnologyAnnualActivityUpperLimit", _MUIO_NO_LIMIT),
        TAL="TotalTechnologyAnnualActivityLowerLimit",
        TAMinCI="TotalAnnualMinCapacityInvestment",
        TAMinC="TotalAnnualMinCapacity",
        TAMaxCI=("TotalAnnualMaxCapacityInvestment", _MUIO_NO_LIMIT),
        TAMaxC=("TotalAnnualMaxCapacity", _MUIO_NO_LIMIT),
        RC="ResidualCapacity",
        FC="FixedCost",
        CC="CapitalCost",
        AF=("AvailabilityFactor", 1),
    ),
    *_describe_file(
        "RYTM",
        (_T, _M),
        TAIML="TechnologyActivityIncreaseByModeLimit",
        TADML="TechnologyActivityDecreaseByModeLimit",
        TAMUL=("TechnologyActivityByModeUpperLimit", 99999),
        TAMLL="TechnologyActivityByModeLowerLimit",
        VC=("VariableCost", 0.0001),
    ),
    *_describe_file(
        "RYTC", (_T, _F), ITCR="InputToTotalCapacityRatio", INCR="InputToNewCapacityRatio"
    ),
    *_describe_file("RYTCM", (_T, _F, _M), OAR="OutputActivityRatio", IAR="InputActivityRatio"),
    *_describe_file(
        "RYTEM", (_T, _E, _M), EACR="EmissionToActivityChangeRatio", EAR="EmissionActivityRatio"
    ),
    *_describe_file("RYTTs", (_T, "TIMESLICE"), CF=("CapacityFactor", 1)),
    *_describe_file(
        "RYS",
        (_S,),
        MSC="MinStorageCharge",
        RSC="ResidualStorageCapacity",
        CCS="CapitalCostStorage",
    ),
    *_describe_file("RYC", (_F,), SAD="SpecifiedAnnualDemand", AAD="AccumulatedAnnualDemand"),
    *_describe_file("RYCTs", (_F, "TIMESLICE"), SDP="SpecifiedDemandProfile"),
    *_describe_file(
        "RYE", (_E,), EP="EmissionsPenalty", AEL=("AnnualEmissionLimit", _MUIO_NO_LIMIT)
    ),
    *_describe_file("RYCn", ("UDC",), UCC="UDCConstant"),
    *_describe_file(
        "RYTCn",
        (_T, "UDC"),
        CAM="UDCMultiplierActivity",
        CNCM="UDCMultiplierNewCapacity",
        CCM="UDCMultiplierTotalCapacity",
    ),
)
Names = Mapping[str, Mapping[Member, Member]]
"""For each set, the name of each id."""


def read_names(general: General) -> Names:
    names: dict[str, dict[Member, Member]] = {}
    for name, (key, id_key, name_key) in LISTS.items():
        given = {one[id_key]: str(one[name_key]).strip() for one in general.get(key, ())}
        names[name] = {k: int(v) if name in _NUMBERED else v for k, v in given.items()}
    modes = range(1, int(general["osy-mo"]) + 1)
    names["YEAR"] = {str(year): int(year) for year in general["osy-years"]}
    return names | {_M: {mode: mode for mode in modes}}


def list_column_ids(table: ParameterTable, names: Names) -> list[Member]:
    return list(names.get(table.columns, [table.columns]))


def list_row_ids(table: ParameterTable, general: General, names: Names) -> Iterator[Ids]:
    """The rows that count. A file may keep others, as of a fuel that a plant has given up."""
    if _T not in table.rows or table.rows[1:] in ((), (_M,), ("TIMESLICE",)):
        return product(*(names[name] for name in table.rows))
    if _S in table.rows:
        pairs = [(one["StgId"], one[table.code]) for one in general.get("osy-stg", ())]
    elif "UDC" in table.rows:
        pairs = [(t, one["ConId"]) for one in general.get("osy-constraints", ()) for t in one["CM"]]
    else:
        listed = "EAR" if _E in table.rows else table.code
        pairs = [(t["TechId"], other) for t in general["osy-tech"] for other in t.get(listed) or ()]
    first, second, *others = (names[name] for name in table.rows)
    known = [pair for pair in dict.fromkeys(pairs) if pair[0] in first and pair[1] in second]
    return (pair + rest for pair in known for rest in product(*others))


def index_rows_by_id(
    table: ParameterTable, content: Mapping[str, Any], scenario: str
) -> dict[Ids, dict[Any, Any]]:
    """The rows that a scenario has in a file's content."""
    keys = table.row_keys
    return {
        tuple(int(row[key]) if key == "MoId" else row[key] for key in keys): row
        for row in content.get(table.code, {}).get(scenario, ())
    }
