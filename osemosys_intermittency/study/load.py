"""From a study file, or a mapping with the same keys, to a checked `Study`."""

import copy
from collections.abc import Mapping
from functools import reduce
from operator import getitem
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from ..errors import InputError
from .document import Document, read_document
from .messages import message, place_of
from .schema import Study

STARTER_NAME = "study.yaml"
MOST_FAULTS = 50


def open_document(study: Path | Mapping[str, Any]) -> Document:
    """A folder stands for the `study.yaml` in it."""
    if isinstance(study, Mapping):
        return Document(copy.deepcopy(dict(study)))
    return read_document(study / STARTER_NAME if study.is_dir() else study)


def load_study(document: Document) -> Study:
    try:
        return _validate(document.content, document)
    except ValidationError as failure:
        problems = dict.fromkeys(message(error, document) for error in failure.errors())
        raise InputError(*problems) from None


def sound_part(document: Document) -> Study | None:
    """A faulty study less its faulty keys, so that its files can be checked in the same go."""
    content = copy.deepcopy(document.content)
    for _ in range(MOST_FAULTS):
        try:
            return _validate(content, document)
        except ValidationError as failure:
            place = place_of(failure.errors()[0], content)
        if not place:
            break
        del reduce(getitem, place[:-1], content)[place[-1]]
    return None


def _validate(content: Any, document: Document) -> Study:
    folder = document.path.parent if document.path else Path()
    return Study.model_validate(content, context={"folder": folder})
