"""The files that browsers load, one by one or joined into a single script."""

import re
from functools import cache
from pathlib import Path

STATIC = Path(__file__).with_name("static")
MEDIA_TYPES = {".css": "text/css", ".html": "text/html", ".js": "text/javascript", ".svg": "image/svg+xml"}

_IMPORT = re.compile(r'^import (\{[^}]*\}) from "\./([\w.-]+)";$', re.MULTILINE)
_EXPORT = re.compile(r"^export (?=(?:function|const|class) (\w+))", re.MULTILINE)


@cache
def assets() -> dict[str, str]:
    """Each file's text by its path. A request's path is looked up here, and never reaches the disk."""
    files = (path for path in STATIC.rglob("*") if path.suffix in MEDIA_TYPES)
    return {path.relative_to(STATIC).as_posix(): path.read_text("utf-8") for path in files}


def one_script(folder: str, entry: str) -> str:
    """A page opened from a file cannot import modules, so each becomes a function, after those it needs.

    The modules of the folder must keep to named imports from each other, and to exported declarations.
    """
    parts: dict[str, str] = {}

    def add(name: str) -> None:
        if name in parts:
            return
        source = assets()[f"{folder}/{name}"]
        for _, needed in _IMPORT.findall(source):
            add(needed)
        body = _EXPORT.sub("", _IMPORT.sub(r'const \1 = modules["\2"];', source))
        exported = ", ".join(_EXPORT.findall(source))
        parts[name] = f'modules["{name}"] = (() => {{\n{body}return {{ {exported} }};\n}})();'

    add(entry)
    return "\n".join(["const modules = {};", *parts.values()])
