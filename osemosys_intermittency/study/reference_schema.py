"""One JSON Schema for every kind of study, which gives editors completion."""

from typing import Any

from pydantic.json_schema import GenerateJsonSchema, JsonSchemaValue, models_json_schema
from pydantic_core import core_schema

from .base import StudySection, as_list
from .market import MarketStudy, ModelMarketStudy
from .outages import TYPICAL
from .pathway import PathwayStudy
from .schema import NAMED_STARTS, ModelStudy, Study
from .sweep import SweepKey

KINDS: dict[str, type[StudySection]] = {
    "A study of a system": Study,
    "A study of an existing model": ModelStudy,
    "A market study": MarketStudy,
    "A market on an existing model": ModelMarketStudy,
    "A pathway study": PathwayStudy,
}
_FIRST = (
    "format_version", "profiles", "weather_years", "test_years", "system", "model", "time",
    "reliability", "replay",
)  # fmt: skip
"""The order in which a study has these keys. Inheritance would put most of them last."""


class _AsWritten(GenerateJsonSchema):
    """Describes what a user may write, where that is more than what is stored."""

    def function_before_schema(
        self, schema: core_schema.BeforeValidatorFunctionSchema
    ) -> JsonSchemaValue:
        stored = super().function_before_schema(schema)
        if schema["function"]["function"] is as_list:
            return {"anyOf": [stored, stored["items"]]}
        return stored

    def tagged_union_schema(self, schema: core_schema.TaggedUnionSchema) -> JsonSchemaValue:
        """List a key's forms under `anyOf`. They may overlap, which `oneOf` would refuse."""
        forms = [self.generate_inner(form) for form in schema["choices"].values()]
        return self.get_flattened_anyof(forms)

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False

    def normalize_name(self, name: str) -> str:
        return super().normalize_name(name.removeprefix(f"{__package__}."))

    def sort(self, value: JsonSchemaValue, parent_key: str | None = None) -> JsonSchemaValue:
        return value


def build_json_schema() -> dict[str, Any]:
    """The JSON Schema, whose `anyOf` has the kinds of study in the order of `KINDS`."""
    kinds: list[type[StudySection]] = [*KINDS.values(), SweepKey]
    _, found = models_json_schema(
        [(kind, "validation") for kind in kinds],
        ref_template="#/definitions/{model}",
        schema_generator=_AsWritten,
    )
    sections = dict(sorted(found["$defs"].items()))
    sweep = sections.pop(SweepKey.__name__)["properties"]
    for kind in KINDS.values():
        sections[kind.__name__]["properties"] |= sweep
    for kind in (Study, ModelStudy):
        keys = sections[kind.__name__]["properties"]
        sections[kind.__name__]["properties"] = {k: keys[k] for k in _FIRST if k in keys} | keys
        for key in ("operation", "outages"):
            keys[key]["anyOf"].insert(0, {"const": TYPICAL})
    start = sections["ReplaySettings"]["properties"]["start"]
    start["anyOf"].insert(0, {"enum": list(NAMED_STARTS)})
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "A study for osemosys-intermittency",
        "anyOf": [{"$ref": f"#/definitions/{kind.__name__}"} for kind in KINDS.values()],
        "definitions": sections,
    }
