"""Gaussian series that persist, and move together, as measured weather does."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..arrays import Bools, Floats, Ints
from ..conversions import HOURS_PER_YEAR, MONTHS_PER_YEAR

BAND_EDGES = np.unique(np.geomspace(1, HOURS_PER_YEAR / 2, 48).round())[:-1] + 0.5
"""The edges of the bands of frequency, in cycles a year. A single year has a wave in each band."""
SLOW = 26
"""Waves of up to so many cycles a year, which last a fortnight or more, make the long spells."""


@dataclass(frozen=True)
class Dependence:
    """How series depend on their own past and on each other.

    Matrices with a row and a column for each series.

    `spectrum` has each band's part of the covariance, and so the persistence and the lags.
    `correlation` has one for each month: cold and calm may go together in winter only.
    `slowness` has a row for each month and a column for each series: the variance of the slow
    waves, against that over the year. A summer's calm may last longer than a winter's.
    """

    spectrum: NDArray[np.complex128]
    correlation: Floats
    slowness: Floats


def fit_dependence(scores: Floats, month: Ints) -> Dependence:
    """Measure the spectrum and the monthly correlations of some Gaussian scores.

    `scores` has a row for each series, with mean 0 and variance 1. `month` counts from 0.
    """
    hours = max(scores.shape[1], HOURS_PER_YEAR)
    waves, band = np.fft.rfft(scores, hours), _assign_bands(hours)
    parts = [waves[:, band == number] for number in range(len(BAND_EDGES) + 1)]
    spectrum = np.array([2 * part @ part.conj().T for part in parts]) / (hours * scores.shape[1])
    months = [
        scores[:, month == number] if number in month else scores
        for number in range(MONTHS_PER_YEAR)
    ]
    slow = np.fft.irfft(waves * _mark_slow(hours), hours)[:, : len(month)] ** 2
    apart = np.abs((month - np.arange(MONTHS_PER_YEAR)[:, None] + 6) % MONTHS_PER_YEAR - 6)
    # In a short record, a month has too few slow waves to be measured without its neighbours.
    weights = np.select([apart == 0, apart == 1], [1.0, 0.5 * HOURS_PER_YEAR / hours], 1e-9)
    slowness = (weights @ slow.T + 1e-12) / (
        weights.sum(axis=1)[:, None] * slow.mean(axis=1) + 1e-12
    )
    return Dependence(spectrum, np.array([_correlate(part) for part in months]), slowness)


def draw_scores(dependence: Dependence, month: Ints, seed: int) -> Floats:
    """Random waves with the covariance of each band, summed, then mixed month by month."""
    random, hours = np.random.default_rng(seed), len(month)
    band = _assign_bands(hours)
    waves = np.zeros((dependence.spectrum.shape[1], len(band)), np.complex128)
    for number, covariance in enumerate(dependence.spectrum):
        at = np.flatnonzero(band[1:] == number) + 1
        real, imaginary = random.standard_normal((2, len(covariance), len(at)))
        size = hours / (2 * np.sqrt(len(at)))
        waves[:, at] = size * _raise_to_power(covariance, 0.5) @ (real + 1j * imaginary)
    slow, fast = (np.fft.irfft(waves * (_mark_slow(hours) == one), hours) for one in (True, False))
    share = slow.var(axis=1) / (slow.var(axis=1) + fast.var(axis=1)).clip(min=1e-300)
    wanted = (share * dependence.slowness).clip(max=np.maximum(share, 0.95))
    scores = slow * np.sqrt(wanted / share.clip(min=1e-300))[month].T
    scores += fast * np.sqrt((1 - wanted) / (1 - share).clip(min=1e-300))[month].T
    whiten = _raise_to_power(dependence.spectrum.real.sum(axis=0), -0.5)
    for number, correlation in enumerate(dependence.correlation):
        at = np.flatnonzero(month == number)
        scores[:, at] = _raise_to_power(correlation, 0.5) @ whiten @ scores[:, at]
    return scores


def _assign_bands(hours: int) -> Ints:
    """The band of each frequency of a real Fourier transform."""
    return np.searchsorted(BAND_EDGES, np.fft.rfftfreq(hours) * HOURS_PER_YEAR)


def _mark_slow(hours: int) -> Bools:
    return np.fft.rfftfreq(hours) * HOURS_PER_YEAR <= SLOW


def _correlate(scores: Floats) -> Floats:
    """The correlation matrix, as `np.corrcoef` gives it, but 0 for a series that does not vary."""
    sizes = np.linalg.norm(scores, axis=1, keepdims=True)
    directions = scores / np.where(sizes > 0, sizes, 1)
    return directions @ directions.T


def _raise_to_power(covariance: NDArray[Any], exponent: float) -> NDArray[Any]:
    """A power of a matrix that may be singular, as when one series is a copy of another."""
    sizes, axes = np.linalg.eigh(covariance)
    real = sizes > 1e-3 * max(sizes.max(), 0) if exponent < 0 else sizes > 0
    return (axes[:, real] * sizes[real] ** exponent) @ axes[:, real].conj().T
