"""A part's requirements in a TOML or JSON file: the keywords at the top, and a given part's dimensions in [part]."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from fea.errors import InputError
from trussopt.reading.documents import check_format, read_document
from trussopt.tasks.parts.keys import Key

FORMAT = 2


def read_requirements(
    path: Path, keys: Sequence[Key], part_keys: Sequence[Key], warnings: list[str]
) -> tuple[dict[str, Any], dict[str, Any]]:
    """The requirements and the dimensions, as written. Errors leave the path for the caller to add."""
    document, _ = read_document(path, warnings)
    check_format(document, FORMAT)
    if document.pop("format") == 1 and any(key.usual for key in keys):
        document.setdefault("steps", False)  # format 1 gave a spring or a vessel only the steps that it named
    part = document.pop("part", {})
    if not isinstance(part, dict):
        raise InputError(f"part: must be a table of dimensions, not {part!r:.60}")
    for name, value in (document | part).items():
        if value is None:
            raise InputError(f"{name}: is null; give a value, or leave the key out")
    for key in part_keys:
        if key.name in document:
            raise InputError(f"{key.name}: is a dimension of a given part, and belongs under [part]")
    for key in keys:
        if key.name in part:
            raise InputError(f"part.{key.name}: is a requirement, and belongs above [part]")
    return document, part
