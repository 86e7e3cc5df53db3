"""Wording shared by the messages and notes about hourly series."""

import pandas as pd


def name_setting(name: str) -> str:
    """A setting under both of its names: in a study's profiles, and on the command line."""
    return f"'{name}' (--{name.replace('_', '-')})"


def format_time(time: pd.Timestamp) -> str:
    return time.isoformat(" ", "minutes")


def format_span(times: pd.DatetimeIndex) -> str:
    return f"{format_time(times[0])} to {format_time(times[-1])}"


def format_count(number: int, noun: str) -> str:
    """A number with its noun, in the plural if need be: "1 hour", "8,760 hours"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def format_figure(value: float) -> str:
    return f"{value:,.1f}" if abs(value) >= 100 else f"{value:.4f}"
