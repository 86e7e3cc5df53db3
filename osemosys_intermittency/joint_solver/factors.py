"""What the kernels that factor a block are given, and what they keep."""

from typing import NamedTuple

from ..arrays import Floats, Ints

LOST_PIVOT = 1e-14
"""No pivot is let fall below this share of its diagonal entry."""
LEAST_PIVOT = 1e-18


class Recipe(NamedTuple):
    """Sums of products of rows of a table, each row a chunk of hours.

    The table has the weights, the shapes, ones, and each plant's 1 / sum(theta). A slot holds one
    entry of M or of B. The first slots are B as it is before any elimination.
    """

    factors: Ints
    """For each product, three rows of the table."""
    product_starts: Ints
    product_slot: Ints
    product_weight: Floats
    slots: int
    border_row: Ints
    border_column: Ints
    """The place in B of each of the first slots."""
    node: Ints
    """The rows outside the band, in the order of their elimination."""
    pivot_slot: Ints
    below_starts: Ints
    below_row: Ints
    below_slot: Ints
    update_starts: Ints
    update: Ints
    """For each multiplier, pairs of slots: the first loses the multiplier times the second."""
    across_starts: Ints
    across_slot: Ints
    across_column: Ints
    """The entries in B of each of those when it is eliminated, and then of each row of the band."""
    band: Ints
    """For each place in the band, its row, and the place of the level that arrives there or -1.
    The levels' own rows come last."""
    closing: Ints
    """The like after the last hour, when each level is tied to the yearly part in one row."""
    band_slot: Ints
    """M within the band."""
    level_slot: Ints
    """For each level, its weight, and how it follows its store's size."""
    level_column: Ints
    """For each level, the columns of B for its size (or -1), its first value and its last."""


class Factors(NamedTuple):
    border: Floats
    """[chunk, slot, hour]"""
    pivots: Floats
    """[node, hour], inverted."""
    multipliers: Floats
    follows: Floats
    """[level, hour]"""
    band: Floats
    """[hour, place, place]: the multipliers of each pivot, and then its inverse."""
