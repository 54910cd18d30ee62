"""BAPLIE bay plans as `discharge` instances, one for each quay crane."""

from app.formats.baplie.edifact import is_edifact
from app.formats.baplie.importer import import_baplie
from app.formats.baplie.options import BaplieOptions

__all__ = ["BaplieOptions", "import_baplie", "is_edifact"]
