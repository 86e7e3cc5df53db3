# An otoole config, written by otoole-intermittency (format_version 1).
DAILYTIMEBRACKET: {type: set, dtype: int}
DAYTYPE: {type: set, dtype: int}
EMISSION: {type: set, dtype: str}
FUEL: {type: set, dtype: str}
MODE_OF_OPERATION: {type: set, dtype: int}
REGION: {type: set, dtype: str}
SEASON: {type: set, dtype: int}
STORAGE: {type: set, dtype: str}
TECHNOLOGY: {type: set, dtype: str}
TIMESLICE: {type: set, dtype: str}
YEAR: {type: set, dtype: int}
AccumulatedAnnualDemand:
  indices: [REGION, FUEL, YEAR]
  type: param
  dtype: float
  default: 0
AnnualEmissionLimit:
  indices: [REGION, EMISSION, YEAR]
  type: param
  dtype: float
  default: -1
AnnualExogenousEmission:
  indices: [REGION, EMISSION, YEAR]
  type: param
  dtype: float
  default: 0
AvailabilityFactor:
  indices: [REGION, TECHNOLOGY, YEAR]
  type: param
  dtype: float
  default: 1
CapacityFactor:
  indices: [REGION, TECHNOLOGY, TIMESLICE, YEAR]
  type: param
  dtype: float
  default: 1
CapacityOfOneTechnologyUnit:
  indices: [REGION, TECHNOLOGY, YEAR]
  type: param
  dtype: float
  default: 0
CapacityToActivityUnit:
  indices: [REGION, TECHNOLOGY]
  type: param
  dtype: float
  default: 1
CapitalCost:
  indices: [REGION, TECHNOLOGY, YEAR]
  type: param
  dtype: float
  default: 0
CapitalCostStorage:
  indices: [REGION, STORAGE, YEAR]
  type: param
  dtype: float
  default: 0
DepreciationMethod:
  indices: [REGION]
  type: param
  dtype: float
  default: 1
DiscountRate:
  indices: [REGION]
  type: param
  dtype: float
  default: 0.05
DiscountRateStorage:
  indices: [REGION, STORAGE]
  type: param
  dtype: float
  default: 0.05
EmissionActivityRatio:
  indices: [REGION, TECHNOLOGY, EMISSION, MODE_OF_OPERATION, YEAR]
  type: param
  dtype: float
  default: 0
EmissionsPenalty:
  indices: [REGION, EMISSION, YEAR]
  type: param
  dtype: float
  default: 0
FixedCost:
  indices: [REGION, TECHNOLOGY, YEAR]
  type: param
  dtype: float
  default: 0
InputActivityRatio:
  indices: [REGION, TECHNOLOGY, FUEL, MODE_OF_OPERATION, YEAR]
  type: param
  dtype: float
  default: 0
MinStorageCharge:
  indices: [REGION, STORAGE, YEAR]
  type: param
  dtype: float
  default: 0
ModelPeriodEmissionLimit:
  indices: [REGION, EMISSION]
  type: param
  dtype: float
  default: -1
ModelPeriodExogenousEmission:
  indices: [REGION, EMISSION]
  type: param
  dtype: float
  default: 0
OperationalLife:
  indices: [REGION, TECHNOLOGY]
  type: param
  dtype: float
  default: 1
OperationalLifeStorage:
  indices: [REGION, STORAGE]
  type: param
  dtype: float
  default: 0
OutputActivityRatio:
  indices: [REGION, TECHNOLOGY, FUEL, MODE_OF_OPERATION, YEAR]
  type: param
  dtype: float
  default: 0
REMinProductionTarget:
  indices: [REGION, YEAR]
  type: param
  dtype: float
  default: 0
RETagFuel:
  indices: [REGION, FUEL, YEAR]
  type: param
  dtype: float
  default: 0
RETagTechnology:
  indices: [REGION, TECHNOLOGY, YEAR]
  type: param
  dtype: float
  default: 0
ReserveMargin:
  indices: [REGION, YEAR]
  type: param
  dtype: float
  default: 1
ReserveMarginTagFuel:
  indices: [REGION, FUEL, YEAR]
  type: param
  dtype: float
  default: 0
ReserveMarginTagTechnology:
  indices: [REGION, TECHNOLOGY, YEAR]
  type: param
  dtype: float
  default: 0
ResidualCapacity:
  indices: [REGION, TECHNOLOGY, YEAR]
  type: param
  dtype: float
  default: 0
ResidualStorageCapacity:
  indices: [REGION, STORAGE, YEAR]
  type: param
  dtype: float
  default: 999
SpecifiedAnnualDemand:
  indices: [REGION, FUEL, YEAR]
  type: param
  dtype: float
  default: 0
SpecifiedDemandProfile:
  indices: [REGION, FUEL, TIMESLICE, YEAR]
  type: param
  dtype: float
  default: 0
StorageLevelStart:
  indices: [REGION, STORAGE]
  type: param
  dtype: float
  default: 0
StorageMaxChargeRate:
  indices: [REGION, STORAGE]
  type: param
  dtype: float
  default: 0
StorageMaxDischargeRate:
  indices: [REGION, STORAGE]
  type: param
  dtype: float
  default: 0
TechnologyFromStorage:
  indices: [REGION, TECHNOLOGY, STORAGE, MODE_OF_OPERATION]
  type: param
  dtype: float
  default: 0
TechnologyToStorage:
  indices: [REGION, TECHNOLOGY, STORAGE, MODE_OF_OPERATION]
  type: param
  dtype: float
  default: 0
TotalAnnualMaxCapacity:
  indices: [REGION, TECHNOLOGY, YEAR]
  type: param
  dtype: float
  default: -1
TotalAnnualMaxCapacityInvestment:
  short_name: TotalAnnualMaxCapacityInvestmen
  indices: [REGION, TECHNOLOGY, YEAR]
  type: param
  dtype: float
  default: -1
TotalAnnualMinCapacity:
  indices: [REGION, TECHNOLOGY, YEAR]
  type: param
  dtype: float
  default: 0
TotalAnnualMinCapacityInvestment:
  short_name: TotalAnnualMinCapacityInvestmen
  indices: [REGION, TECHNOLOGY, YEAR]
  type: param
  dtype: float
  default: 0
TotalTechnologyAnnualActivityLowerLimit:
  short_name: TotalTechnologyAnnualActivityLo
  indices: [REGION, TECHNOLOGY, YEAR]
  type: param
  dtype: float
  default: 0
TotalTechnologyAnnualActivityUpperLimit:
  short_name: TotalTechnologyAnnualActivityUp
  indices: [REGION, TECHNOLOGY, YEAR]
  type: param
  dtype: float
  default: -1
TotalTechnologyModelPeriodActivityLowerLimit:
  short_name: TotalTechnologyModelPeriodActLo
  indices: [REGION, TECHNOLOGY]
  type: param
  dtype: float
  default: 0
TotalTechnologyModelPeriodActivityUpperLimit:
  short_name: TotalTechnologyModelPeriodActUp
  indices: [REGION, TECHNOLOGY]
  type: param
  dtype: float
  default: -1
TradeRoute:
  indices: [REGION, FUEL, YEAR]
  type: param
  dtype: float
  default: 0
VariableCost:
  indices: [REGION, TECHNOLOGY, MODE_OF_OPERATION, YEAR]
  type: param
  dtype: float
  default: 0
Conversionls:
  indices: [TIMESLICE, SEASON]
  type: param
  dtype: float
  default: 0
Conversionld:
  indices: [TIMESLICE, DAYTYPE]
  type: param
  dtype: float
  default: 0
Conversionlh:
  indices: [TIMESLICE, DAILYTIMEBRACKET]
  type: param
  dtype: float
  default: 0
YearSplit:
  indices: [TIMESLICE, YEAR]
  type: param
  dtype: float
  default: 0
DaySplit:
  indices: [DAILYTIMEBRACKET, YEAR]
  type: param
  dtype: float
  default: 0.00137
DaysInDayType:
  indices: [SEASON, DAYTYPE, YEAR]
  type: param
  dtype: float
  default: 0
CalendarStorage:
  indices: [STORAGE]
  type: param
  dtype: float
  default: 0
HeldNewCapacity:
  indices: [REGION, TECHNOLOGY, YEAR]
  type: param
  dtype: float
  default: 0
HeldNewStorageCapacity:
  indices: [REGION, STORAGE, YEAR]
  type: param
  dtype: float
  default: 0
ActivityIsHeld:
  indices: [REGION, TECHNOLOGY, MODE_OF_OPERATION]
  type: param
  dtype: float
  default: 0
HeldActivity:
  indices: [REGION, TECHNOLOGY, MODE_OF_OPERATION, YEAR]
  type: param
  dtype: float
  default: 0
AnnualEmissions:
  indices: [REGION, EMISSION, YEAR]
  type: result
  dtype: float
  default: 0
AccumulatedNewCapacity:
  indices: [REGION, TECHNOLOGY, YEAR]
  type: result
  dtype: float
  default: 0
AnnualFixedOperatingCost:
  indices: [REGION, TECHNOLOGY, YEAR]
  type: result
  dtype: float
  default: 0
AnnualTechnologyEmission:
  indices: [REGION, TECHNOLOGY, EMISSION, YEAR]
  type: result
  dtype: float
  default: 0
AnnualTechnologyEmissionByMode:
  indices: [REGION, TECHNOLOGY, EMISSION, MODE_OF_OPERATION, YEAR]
  type: result
  dtype: float
  default: 0
AnnualVariableOperatingCost:
  indices: [REGION, TECHNOLOGY, YEAR]
  type: result
  dtype: float
  default: 0
CapitalInvestmentStorage:
  indices: [REGION, STORAGE, YEAR]
  type: result
  dtype: float
  default: 0
CapitalInvestment:
  indices: [REGION, TECHNOLOGY, YEAR]
  type: result
  dtype: float
  default: 0
Demand:
  indices: [REGION, TIMESLICE, FUEL, YEAR]
  type: result
  dtype: float
  default: 0
DiscountedCapitalInvestmentStorage:
  short_name: DiscountedCapitalInvestStorage
  indices: [REGION, STORAGE, YEAR]
  type: result
  dtype: float
  default: 0
DiscountedCapitalInvestment:
  indices: [REGION, TECHNOLOGY, YEAR]
  type: result
  dtype: float
  default: 0
DiscountedCostByStorage:
  indices: [REGION, STORAGE, YEAR]
  type: result
  dtype: float
  default: 0
DiscountedCostByTechnology:
  indices: [REGION, TECHNOLOGY, YEAR]
  type: result
  dtype: float
  default: 0
DiscountedOperationalCost:
  indices: [REGION, TECHNOLOGY, YEAR]
  type: result
  dtype: float
  default: 0
DiscountedSalvageValue:
  indices: [REGION, TECHNOLOGY, YEAR]
  type: result
  dtype: float
  default: 0
DiscountedSalvageValueStorage:
  indices: [REGION, STORAGE, YEAR]
  type: result
  dtype: float
  default: 0
DiscountedTechnologyEmissionsPenalty:
  short_name: DiscountedTechEmissionsPenalty
  indices: [REGION, TECHNOLOGY, YEAR]
  type: result
  dtype: float
  default: 0
NewCapacity:
  indices: [REGION, TECHNOLOGY, YEAR]
  type: result
  dtype: float
  default: 0
NewStorageCapacity:
  indices: [REGION, STORAGE, YEAR]
  type: result
  dtype: float
  default: 0
NumberOfNewTechnologyUnits:
  indices: [REGION, TECHNOLOGY, YEAR]
  type: result
  dtype: float
  default: 0
ProductionByTechnology:
  indices: [REGION, TIMESLICE, TECHNOLOGY, FUEL, YEAR]
  type: result
  dtype: float
  default: 0
ProductionByTechnologyAnnual:
  indices: [REGION, TECHNOLOGY, FUEL, YEAR]
  type: result
  dtype: float
  default: 0
RateOfActivity:
  indices: [REGION, TIMESLICE, TECHNOLOGY, MODE_OF_OPERATION, YEAR]
  type: result
  dtype: float
  default: 0
RateOfProductionByTechnology:
  indices: [REGION, TIMESLICE, TECHNOLOGY, FUEL, YEAR]
  type: result
  dtype: float
  default: 0
RateOfProductionByTechnologyByMode:
  short_name: RateOfProductionByTechByMode
  indices: [REGION, TIMESLICE, TECHNOLOGY, MODE_OF_OPERATION, FUEL, YEAR]
  type: result
  dtype: float
  default: 0
RateOfUseByTechnology:
  indices: [REGION, TIMESLICE, TECHNOLOGY, FUEL, YEAR]
  type: result
  dtype: float
  default: 0
RateOfUseByTechnologyByMode:
  indices: [REGION, TIMESLICE, TECHNOLOGY, MODE_OF_OPERATION, FUEL, YEAR]
  type: result
  dtype: float
  default: 0
SalvageValue:
  indices: [REGION, TECHNOLOGY, YEAR]
  type: result
  dtype: float
  default: 0
SalvageValueStorage:
  indices: [REGION, STORAGE, YEAR]
  type: result
  dtype: float
  default: 0
StorageLevelDayTypeFinish:
  indices: [REGION, STORAGE, SEASON, DAYTYPE, YEAR]
  type: result
  dtype: float
  default: 0
StorageLevelDayTypeStart:
  indices: [REGION, STORAGE, SEASON, DAYTYPE, YEAR]
  type: result
  dtype: float
  default: 0
StorageLevelSeasonStart:
  indices: [REGION, STORAGE, SEASON, YEAR]
  type: result
  dtype: float
  default: 0
StorageLevelYearStart:
  indices: [REGION, STORAGE, YEAR]
  type: result
  dtype: float
  default: 0
StorageLevelYearFinish:
  indices: [REGION, STORAGE, YEAR]
  type: result
  dtype: float
  default: 0
TotalAnnualTechnologyActivityByMode:
  short_name: TotalAnnualTechActivityByMode
  indices: [REGION, TECHNOLOGY, MODE_OF_OPERATION, YEAR]
  type: result
  dtype: float
  default: 0
TotalCapacityAnnual:
  indices: [REGION, TECHNOLOGY, YEAR]
  type: result
  dtype: float
  default: 0
TotalDiscountedCost:
  indices: [REGION, YEAR]
  type: result
  dtype: float
  default: 0
TotalTechnologyAnnualActivity:
  indices: [REGION, TECHNOLOGY, YEAR]
  type: result
  dtype: float
  default: 0
TotalTechnologyModelPeriodActivity:
  short_name: TotalTechModelPeriodActivity
  indices: [REGION, TECHNOLOGY]
  type: result
  dtype: float
  default: 0
Trade:
  indices: [REGION, REGION, TIMESLICE, FUEL, YEAR]
  type: result
  dtype: float
  default: 0
UseByTechnology:
  indices: [REGION, TIMESLICE, TECHNOLOGY, FUEL, YEAR]
  type: result
  dtype: float
  default: 0
