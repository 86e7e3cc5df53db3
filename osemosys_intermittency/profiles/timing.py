"""How a file keeps time, from its settings, stamps, titles and publisher, and what was assumed."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import tzinfo
from functools import cached_property

import numpy as np

from ..arrays import Ints
from ..errors import listing
from ..study.sources import FileSource
from .clock import Clock
from .epw import HEADING
from .layouts import StampedRows
from .messages import format_time, name_setting
from .publishers import Publisher
from .stamps import MINUTES_PER_DAY, MINUTES_PER_HOUR, Stamps, to_times
from .steps import Steps, find_steps
from .titles import Titles
from .zones import find_words_like_a_zone, find_zone, names_a_zone, parse_fixed_offset


@dataclass(frozen=True)
class Timing:
    """The times of some `rows` of a file: all, or those of one area or site."""

    source: FileSource
    layout: StampedRows
    publisher: Publisher
    titles: Titles
    rows: Ints

    @cached_property
    def steps(self) -> Steps:
        table = self.layout.table
        values = replace(table, cells=table.cells[self.layout.numeric])
        return find_steps(values, self.rows, self._true_stamps, self._tzinfo, self._ending)

    @cached_property
    def _true_stamps(self) -> Stamps:
        """The stamps, with the minutes of a half-hour zone that the publisher leaves out."""
        stamps = self.layout.stamps
        if not self.publisher.cuts_offset or self._has_offsets:
            return stamps
        ahead = parse_fixed_offset(self._own_zone or "") or 0
        rest = int(math.fmod(ahead, MINUTES_PER_HOUR))
        past_the_hour = np.unique(stamps.clock % MINUTES_PER_HOUR)
        if not rest or len(past_the_hour) > 1 or not stamps.clock.any():
            return stamps
        clock = stamps.clock + (0 if past_the_hour[0] else rest)
        return replace(stamps, clock=clock, offset=np.full(len(clock), float(ahead)))

    @property
    def lead(self) -> float | None:
        """Hours by which the file's clock is ahead of UTC; None if it is known to be UTC."""
        is_stated = self._zone or self._has_offsets
        return None if is_stated and self.steps.lead == 0 else self.steps.lead / MINUTES_PER_HOUR

    @property
    def clock(self) -> Clock | None:
        if self._has_offsets and not self.source.zone:
            ahead = self.layout.stamps.offset[self.steps.rows].astype(np.int64)
            return Clock.from_offsets(self.steps.start, ahead)
        return Clock(self._zone, self._tzinfo) if self._zone else None

    @cached_property
    def notes(self) -> tuple[str, ...]:
        file, steps = self.source.file.name, self.steps
        facts = [self.publisher.name, self._zone_note, *steps.notes, *self.layout.stamps.notes]
        warnings = (*self.layout.stamps.warnings, *steps.warnings)
        warnings += (*self._list_doubts(), *self._list_ignored_settings())
        return (f"{file}: {'; '.join(facts)}.", *(f"Warning: {file} {text}" for text in warnings))

    @cached_property
    def _has_offsets(self) -> bool:
        return not np.isnan(self.layout.stamps.offset).any()

    @cached_property
    def _own_zone(self) -> str | None:
        return self.layout.stamps.zone or self.titles.zone or self.publisher.zone_of(self.titles)

    @property
    def _zone(self) -> str | None:
        return self.source.zone or self._own_zone

    @property
    def _tzinfo(self) -> tzinfo:
        return find_zone(self._zone or "UTC", self.layout.table.where())

    @property
    def _ending(self) -> bool | None:
        """Whether a stamp marks the end of its step. None if nothing says."""
        if self.source.stamps:
            return self.source.stamps == "ending"
        if self.publisher.ending or self.layout.stamps.ending is not None:
            return self.publisher.ending or self.layout.stamps.ending
        return self.titles.ending or (False if self._may_be_tidy else self.publisher.ending)

    @property
    def _may_be_tidy(self) -> bool:
        """Whether `profiles` may have written this table, whose stamps are then beginnings."""
        table = self.layout.table
        if table.columns[0] != "time" or table.titles or self._zone:
            return False
        first = to_times(self.layout.stamps.minutes[:1])[0]
        return table.cells["time"].iloc[0] == f"{first:%Y-%m-%d %H}:00"

    @property
    def _zone_note(self) -> str:
        if self._has_offsets:
            return "zone as each stamp states it"
        if self._own_zone and self._own_zone != self._zone:
            return f"zone {self._zone} as set, ALTHOUGH the file's own is {self._own_zone}"
        if self.publisher.name == "EPW" and (heading := self.titles.fields.get(HEADING)):
            return f"zone {self._zone}, as its daylight shows, although its heading says {heading}"
        if self.publisher.keeps_solar_time and self._own_zone and not self.titles.zone:
            return f"local solar time, which is zone {self._zone}"
        if self._true_stamps is not self.layout.stamps:
            return f"zone {self._zone}, with the rows on whole hours of UTC"
        return f"zone {self._zone}" if self._zone else "no zone stated, so taken as UTC"

    @property
    def _unknown_zone(self) -> str | None:
        """What stands for a zone in a file where none was recognised."""
        table = self.layout.table
        if column := next(filter(names_a_zone, table.columns), None):
            return listing(filter(None, table.cells[column].unique()))
        prose = "\n".join([*self.titles.lines, *table.header])
        return self.titles.stated_zone or find_words_like_a_zone(prose)

    def _list_doubts(self) -> Iterator[str]:
        if self._zone or self._has_offsets:
            return
        if stated := self._unknown_zone:
            yield f"names the zone '{stated[:60]}', which is not known. Set {name_setting('zone')}."
        if skipped := self.steps.skipped_spring_hour():
            yield (
                f"has no row for {format_time(skipped)}, as if clocks went forward. If it is in "
                f"local time, set {name_setting('zone')}."
            )
        edges = (self.steps.start[[0, -1]] % MINUTES_PER_DAY).tolist()
        if edges == [MINUTES_PER_HOUR, 0] and self._may_be_tidy and not self.source.stamps:
            yield (
                "runs from 01:00 to 00:00. If each time is the end of its hour, set "
                f"{name_setting('stamps')} to ending."
            )

    def _list_ignored_settings(self) -> Iterator[str]:
        """The settings that make no difference to this file."""
        source, stamps, steps = self.source, self.layout.stamps, self.steps
        reasons = {}
        if source.year and source.year not in to_times(stamps.day[[0, -1]]).year:
            reasons["year"] = "has dates of its own"
        if source.dates and not stamps.has_two_readings:
            reasons["dates"] = "has dates that can be read in one way only"
        if source.stamps == "ending" and not steps.ending:
            reasons["stamps"] = "has dates with no time of day"
        for name, reason in reasons.items():
            yield f"{reason}, so {name_setting(name)} is ignored."
        if source.zone and self._has_offsets and self.clock:
            utc = to_times(steps.start)
            ahead = (self.clock.to_local(utc) - utc).total_seconds() / 60
            if np.median(ahead != stamps.offset[steps.rows]):
                yield (
                    f"states an offset in each stamp, so {name_setting('zone')} sets only local "
                    "time."
                )
