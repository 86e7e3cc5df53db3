"""The public functions for the commands that otoole itself carries out."""

from pathlib import Path

from ..jobs.otoole_commands import DATA_FORMATS, check_names, draw_energy_system, write_blank
from .arguments import AnyPath, as_path, check_choice


def validate(
    format: str, data: AnyPath, config: AnyPath, *, validate_config: AnyPath | None = None
) -> str:
    """Have otoole check a model's names against a naming scheme, and find what is unconnected.

    Args:
        format: That of the data: csv, datafile or excel.
        data: The file or folder of the data.
        config: otoole's config file for the data.
        validate_config: A YAML file with your own naming scheme. Default: otoole's.

    Returns:
        otoole's report, as text. A name that does not fit is listed there, and raises no error.

    Example:
        >>> print(oi.validate("csv", "data", "config.yaml"))
    """
    check_choice("format", format, DATA_FORMATS)
    return check_names(format, Path(data), Path(config), as_path(validate_config))


def viz(format: str, data: AnyPath, out_file: AnyPath, config: AnyPath) -> Path:
    """Have otoole draw the reference energy system: which technologies take and give which fuels.

    This is the command `viz res`. It needs the program Graphviz, from graphviz.org.

    Args:
        format: That of the data: csv, datafile or excel.
        data: The file or folder of the data.
        out_file: The picture to write. Its suffix, such as .png, .svg or .pdf, gives its kind.
            The same graph is written beside it, with the suffix .graphml.
        config: otoole's config file for the data.

    Returns:
        The path of the picture.

    Example:
        >>> oi.viz("csv", "data", "system.png", "config.yaml")
    """
    check_choice("format", format, DATA_FORMATS)
    draw_energy_system(format, Path(data), Path(out_file), Path(config))
    return Path(out_file)


def setup(kind: str, path: AnyPath, *, overwrite: bool = False) -> Path:
    """Have otoole write the files from which a new model starts.

    Args:
        kind: config for otoole's config file, or csv for a folder of empty CSV files.
        path: The file or folder to write.
        overwrite: Replace what is there already. Without it, that is an `InputError`.

    Returns:
        The path that was written.

    Example:
        >>> oi.setup("config", "config.yaml")
    """
    check_choice("kind", kind, ("config", "csv"))
    write_blank(kind, Path(path), overwrite)
    return Path(path)
