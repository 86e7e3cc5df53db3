"""From a study file, or a mapping with the same keys, to a checked study."""

import copy
from collections.abc import Callable, Mapping
from functools import reduce
from operator import getitem
from pathlib import Path
from typing import Any, TypeVar

from pydantic import ValidationError

from ..errors import InputError, collect_problems
from .base import StudySection
from .document import Document, read_document

STARTER_NAME = "study.yaml"
MOST_FAULTS = 50
"""How many faulty keys are taken out, one by one, in search of a part that can be checked."""

Source = Path | Mapping[str, Any]
"""A study file, or a mapping of its keys."""
AnyStudy = TypeVar("AnyStudy", bound=StudySection)


def open_document(study: Path | Mapping[str, Any]) -> Document:
    """Read a study from a file, a mapping or a folder, which stands for the `study.yaml` in it."""
    if isinstance(study, Mapping):
        return Document(copy.deepcopy(dict(study)))
    return read_document(study / STARTER_NAME if study.is_dir() else study)


def load_study(
    document: Document,
    schema: type[AnyStudy],
    read_files: Callable[[AnyStudy], object] = lambda study: None,
) -> AnyStudy:
    """Check a document against a schema, or raise InputError with every fault.

    If the study has faults, `read_files` is tried on the rest of it, to report all at once.
    """
    try:
        return _validate(document.content, document, schema)
    except ValidationError as failure:
        errors = failure.errors()
    from .messages import advise_other_command, explain_error  # These load every command's schema.

    if advice := advise_other_command(document, schema):
        raise InputError(advice)
    problems = list(dict.fromkeys(explain_error(error, document, schema) for error in errors))
    with collect_problems(problems):
        if part := _find_sound_part(document, schema):
            read_files(part)
    raise InputError(*problems)


def _find_sound_part(document: Document, schema: type[AnyStudy]) -> AnyStudy | None:
    """The study without its faulty keys, or None if what is left is not a study."""
    from .messages import find_key_path

    content = copy.deepcopy(document.content)
    for _ in range(MOST_FAULTS):
        try:
            return _validate(content, document, schema)
        except ValidationError as failure:
            place = find_key_path(failure.errors()[0], content)
        if not place:
            break
        del reduce(getitem, place[:-1], content)[place[-1]]
    return None


def _validate(content: Any, document: Document, schema: type[AnyStudy]) -> AnyStudy:
    folder = document.path.parent if document.path else Path()
    return schema.model_validate(content, context={"folder": folder})
