"""The rows of a model that the certificate does not ask to hold on the slices, and why.

A row is here because it was recognised. Whatever was not recognised must hold.

- Capacity by slice, of what is dispatched in each hour: it is checked in each hour.
- The balance by slice, of fuels that balance in each hour: likewise.
- Stores' levels through seasons and day types: likewise. The model is translated with its working
  stores on the calendar, so those rows are not in the matrix. Their yearly balance and rates are.
- The reserve margin: it stands in for the hours, and a plan keeps it on the slices of `results/`.
- The limits of a technology that the study's `treat_as` lifts, which the verdict names.
"""

import numpy as np

from ...arrays import Bools
from ...model.network.scope import HourlyScope
from ..row_kinds import RowKind
from ..shortcuts import find_lifted_rows, mark_technologies
from ..translated import Translated
from .schedule import Schedule


def find_exceptions(translated: Translated, scope: HourlyScope, schedule: Schedule) -> Bools:
    is_capacity, is_balance = (translated.kinds == k for k in (RowKind.CAPACITY, RowKind.BALANCE))
    is_plant, technologies = (
        mark_technologies(translated, schedule.plants),
        translated.places(is_capacity, "TECHNOLOGY"),
    )
    regions = translated.places(is_capacity & (len(is_plant) > 1), "REGION").clip(min=0)
    return (
        (is_capacity & is_plant[regions, technologies])
        | np.isin(translated.places(is_balance, "FUEL"), list(schedule.fuels))
        | (translated.kinds == RowKind.RESERVE)
        | find_lifted_rows(scope, translated, is_replay=True)
    )
