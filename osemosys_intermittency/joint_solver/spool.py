"""The hours of many blocks, of which only those in use are in memory."""

import pickle
import tempfile
import weakref
from collections.abc import Callable, Sequence
from dataclasses import replace
from threading import Lock
from typing import Any, TypeVar

from ..errors import InputError
from .block import BlockSolution

T = TypeVar("T")


class OnDemand(Sequence[T]):
    """A sequence whose items are made each time that they are read."""

    def __init__(self, count: int, make: Callable[[int], T]) -> None:
        self._places, self._make = range(count), make

    def __len__(self) -> int:
        return len(self._places)

    def __getitem__(self, place: Any) -> Any:
        return self._make(self._places[place])


class Spool:
    """Solutions by the number of their block, in a temporary file that has no name."""

    def __init__(self) -> None:
        self._file, self._lock = tempfile.TemporaryFile(), Lock()  # noqa: SIM115
        self._kept: dict[int, tuple[int, BlockSolution]] = {}
        weakref.finalize(self, self._file.close)

    def __setitem__(self, number: int, solution: BlockSolution) -> None:
        arrays = list(solution.flows.values()), solution.levels, solution.prices
        nothing = solution.prices[:0].copy()
        hollow = BlockSolution(
            dict.fromkeys(solution.flows, nothing), nothing, nothing, solution.costs
        )
        with self._lock:
            self._kept[number] = self._file.seek(0, 2), hollow
            try:
                pickle.dump(arrays, self._file, pickle.HIGHEST_PROTOCOL)
            except OSError as error:
                raise InputError(
                    f"The hours of so many weather years are kept in {tempfile.gettempdir()}, and "
                    f"could not be written: {error.strerror}. Make room there, or choose fewer "
                    "`weather_years`."
                ) from None

    def __getitem__(self, number: int) -> BlockSolution:
        offset, hollow = self._kept[number]
        with self._lock:
            self._file.seek(offset)
            flows, levels, prices = pickle.load(self._file)
        named = dict(zip(hollow.flows, flows, strict=True))
        return replace(hollow, flows=named, levels=levels, prices=prices)
