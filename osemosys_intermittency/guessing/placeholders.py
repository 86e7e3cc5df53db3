"""The numbers that modellers write for "no limit" and "no cost", and how they are recognised.

OSeMOSYS has -1 for no limit, but older model files lack it, so most data has a large number.
"""

import numpy as np

from ..arrays import Bools, Floats

PLACEHOLDER_LIMIT = 9e4
"""A limit of this or more means "no limit". It lies just below 99999, the usual choice, and far
above any real capacity in GW or activity in PJ."""
PLACEHOLDER_RATES = (999, 9999, 99999)
"""What data has for "no limit" on a store's rate of charge or discharge, which is often smaller."""


def is_placeholder_cap(limits: Floats) -> Bools:
    """Which limits on emissions mean "no limit".

    Size alone cannot tell, since a real cap in kt may be above 99999. So it must be all nines too.
    """
    digits = np.log10(np.floor(limits.clip(min=1)) + 1)
    return (limits >= PLACEHOLDER_LIMIT) & np.isclose(digits, digits.round(), rtol=0, atol=1e-9)


def is_round_placeholder(limits: Floats) -> Bools:
    """Which limits are written as modellers write "no limit": 999, 99999.9, 1e6 and the like."""
    digits = np.log10(np.nan_to_num(np.abs(limits), posinf=1.0).clip(min=1))
    return (digits > 2.99) & (np.abs(digits - digits.round()) < 5e-4)
