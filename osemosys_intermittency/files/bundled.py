"""Where the model files and templates that ship with the package are."""

from importlib.util import find_spec
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]


def find_bundled(folder: str) -> Path:
    """The folder `model_files` or `templates`: in the package, or beside it in a checkout."""
    inside = _PACKAGE / folder
    return inside if inside.is_dir() else _PACKAGE.parent / folder


def find_package_file(package: str, *parts: str) -> Path:
    """A data file of another package, found without the wait of importing that package."""
    spec = find_spec(package)
    if spec is None or spec.origin is None:
        raise ModuleNotFoundError(f"No module named '{package}'", name=package)
    return Path(spec.origin).parent.joinpath(*parts)
