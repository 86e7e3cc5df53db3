"""A data set as a MathProg datafile, in otoole's layout and at full precision."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ..dataset import UNKNOWN_SET, VALUE, CompoundSet, Dataset, Key
from ..standard import known_definitions
from .spelling import spell_symbol

INDEX_COMMENT = "# Indices and parts of"


def format_datafile_text(dataset: Dataset) -> str:
    """The whole data section, with its closing `end;`."""
    parts = ["# OSeMOSYS data, written by otoole-intermittency\n"]
    for name, members in dataset.sets.items():
        parts += [f"set {name} :=\n", *(spell_symbol(member) + "\n" for member in members), ";\n"]
    for name, compound in dataset.compound_sets.items():
        parts.append(_format_comment(dataset, name, compound.indices, compound.within))
        parts += _format_compound_set(name, compound)
    for name, parameter in dataset.parameters.items():
        parts += [
            _format_comment(dataset, name, parameter.indices),
            _format_parameter(dataset, name),
        ]
    return "".join([*parts, "end;\n"])


def _format_comment(
    dataset: Dataset, name: str, indices: tuple[str, ...], within: tuple[str, ...] = ()
) -> str:
    """The sets of a name that is not standard, which the syntax itself has no place for."""
    known = known_definitions(dataset.fuel_set).get(name)
    if known and (known.indices, known.within) == (indices, within):
        return ""
    return f"{INDEX_COMMENT} {name} [{' '.join(indices)}] [{' '.join(within)}]\n"


def _format_compound_set(name: str, compound: CompoundSet) -> Iterator[str]:
    for key, members in compound.members.items():
        subscripts = f"[{','.join(map(spell_symbol, key))}]" if key else ""
        yield " ".join([f"set {name}{subscripts} :=", *map(_format_member, members), ";\n"])


def _format_member(parts: Key) -> str:
    text = ",".join(map(spell_symbol, parts))
    # GLPK takes an opening "(tr" for the mark of a transposed table.
    return text if len(parts) == 1 or parts[0] == "tr" else f"({text})"


def _format_parameter(dataset: Dataset, name: str) -> str:
    parameter = dataset.parameters[name]
    rows, default = parameter.rows, parameter.default
    if not parameter.indices:
        value = default if rows.empty else rows[VALUE].iloc[0]
        return f"param {name} := {'' if value is None else spell_symbol(value)};\n"
    known = known_definitions().get(name)
    if known and known.default_in_model:  # Every row suits a model with a default, or without.
        rows, default = dataset.every_row(name), None
    if rows.empty and UNKNOWN_SET in parameter.indices:  # This form suits any number of indices.
        return f"param {name}{'' if default is None else ' default ' + spell_symbol(default)};\n"
    head = "param" if default is None else f"param default {spell_symbol(default)}"
    return f"{head} : {name} :=\n{_format_lines(rows)};\n"


def _format_lines(rows: pd.DataFrame) -> str:
    """A line for each row. Each distinct value of a column is spelt only once."""
    if rows.empty:
        return ""
    columns = []
    for _, column in rows.items():
        codes, values = pd.factorize(column.to_numpy(), use_na_sentinel=False)
        columns.append(np.array(list(map(spell_symbol, values.tolist())), object)[codes].tolist())
    return "\n".join(map(" ".join, zip(*columns, strict=True))) + "\n"
