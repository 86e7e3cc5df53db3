"""A study's YAML as plain text, lists and mappings, with the line of every key.

Every scalar stays text until the schema says what it is, so a name such as NO or 007 is not
turned into a boolean or a number.
"""

import re
from bisect import bisect_left
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml

from ..errors import InputError
from ..files.text import MEGABYTE, read_text

MAX_BYTES = MEGABYTE
MAX_DEPTH = 20
MAX_VALUES = 50_000
"""These three limits are far above any real study. They stop a file that would fill the memory."""
WHAT_A_STUDY_IS = (
    "a study, which is made of keys such as `profiles:` and `system:`. "
    "`otoole-intermittency init FOLDER` writes one to start from"
)

KeyPath = tuple[str | int, ...]
"""The keys, and the positions in lists, that lead from the top of a study to one value."""


@dataclass(frozen=True)
class Document:
    """What a study says, and where. A study given in Python has no file and no lines."""

    content: Any
    path: Path | None = None
    lines: dict[KeyPath, int] = field(default_factory=dict)

    @property
    def has_model(self) -> bool:
        """Whether the study names an OSeMOSYS `model`, in place of describing a `system`."""
        return "model" in self.content

    def where(self, place: KeyPath) -> str:
        """The file and line of a key, or of the nearest key above it that was written."""
        known = (place[:length] for length in range(len(place), 0, -1))
        line = next((self.lines[above] for above in known if above in self.lines), None)
        return f"{self.path or 'the study'}" + (f", line {line}" if line else "")


def read_document(path: Path, kind: str = WHAT_A_STUDY_IS) -> Document:
    """Read a YAML file, and remember the line of each key.

    `kind` says what the file should be, for the message if it holds no keys.
    """
    text = read_text(path, MAX_BYTES).replace("\N{NO-BREAK SPACE}", " ")  # as in a web page
    try:
        root = yaml.compose(text, Loader=yaml.SafeLoader)
    except yaml.YAMLError as error:
        raise InputError(_explain_syntax_error(error, text, path)) from None
    except RecursionError:
        raise InputError(f"{path}: nested too deeply. The limit is {MAX_DEPTH} levels.") from None
    if not isinstance(root, yaml.MappingNode):
        raise InputError(f"{path}: not {kind}.")
    reader = _YamlReader(path, text)
    return Document(reader.read_node(root, ()), path, reader.lines)


def _explain_syntax_error(error: yaml.YAMLError, text: str, path: Path) -> str:
    if isinstance(error, yaml.reader.ReaderError):
        number = text.count("\n", 0, error.position) + 1
        return f"{path}, line {number}: a character cannot be read. Save the file as UTF-8."
    if not isinstance(error, yaml.MarkedYAMLError) or error.problem_mark is None:
        return f"{path}: not valid YAML ({str(error).splitlines()[0]})."
    # YAML's own count takes in breaks that an editor does not show, as pasted text may have.
    number = text.count("\n", 0, error.problem_mark.index)
    line = text.split("\n")[number]
    hint = "Check its indentation, colons and brackets, and those of the line above."
    if "\t" in line:
        hint = "Use spaces, not tabs."
    elif re.match(r" \w", line):  # What is left when only the # of a comment is removed.
        hint = "Remove the space at the start of the line."
    elif line.startswith("```"):
        hint = "Remove the lines of ``` that were copied with it."
    elif "\\" in line:
        hint = "Write a Windows path without double quotes, or with / between folders."
    return f"{path}, line {number + 1}: not valid YAML ({error.problem}). {hint}"


class _YamlReader:
    def __init__(self, path: Path, text: str) -> None:
        self.path = path
        self.line_ends = [match.start() for match in re.finditer("\n", text)]
        self.lines: dict[KeyPath, int] = {}
        self.values = 0

    def read_node(self, node: yaml.Node, place: KeyPath) -> Any:
        self.values += 1
        if self.values > MAX_VALUES or len(place) > MAX_DEPTH:
            raise InputError(
                f"{self.path}, line {self._find_line(node)}: with its aliases written out, the "
                f"file has reached {self.values:,} values and {len(place)} levels here, and the "
                f"limit is {MAX_VALUES:,} values and {MAX_DEPTH} levels."
            )
        if isinstance(node, yaml.MappingNode):
            return self._read_mapping(node, place)
        if isinstance(node, yaml.SequenceNode):
            return [self.read_node(item, (*place, n)) for n, item in enumerate(node.value)]
        return None if node.tag.endswith(":null") else node.value.strip()

    def _find_line(self, node: yaml.Node) -> int:
        """The line as an editor numbers it. YAML also counts Unicode's line separators."""
        return bisect_left(self.line_ends, node.start_mark.index) + 1

    def _read_mapping(self, node: yaml.MappingNode, place: KeyPath) -> dict[str, Any]:
        merged: dict[str, Any] = {}
        own: dict[str, Any] = {}
        for key_node, value_node in node.value:
            line = self._find_line(key_node)
            if not isinstance(key_node, yaml.ScalarNode):
                raise InputError(
                    f"{self.path}, line {line}: a key must be a plain name, with no brackets "
                    "around it."
                )
            key = key_node.value.strip()
            if key in own:
                raise InputError(
                    f"{self.path}, line {line}: `{key}` is given twice, here and on line "
                    f"{self.lines[*place, key]}. Keep one."
                )
            self.lines[*place, key] = line
            value = self.read_node(value_node, (*place, key))
            if key == "<<" and isinstance(value, dict):
                merged |= value
            else:
                own[key] = value
        return {key: value for key, value in merged.items() if key not in own} | own
