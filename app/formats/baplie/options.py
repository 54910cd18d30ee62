"""What a bay plan does not say."""

from typing import Annotated

from pydantic import Field

from app.documents.fields import WHOLE, Document, Id, PositiveCount, Seconds
from app.formats.imported import SideFile


class BaplieOptions(Document):
    port: Id | None = None
    """The port of discharge, as a UN/LOCODE. Without it, the ports are listed."""
    cranes: Annotated[int, Field(strict=True, ge=1, le=100), WHOLE] | None = None
    """Quay cranes to share the bays, with one instance each (default: 1)."""
    trucks: PositiveCount | None = None
    """Trucks for each crane (default: 5)."""
    travel_time: Seconds | None = None
    """Seconds from the crane to the yard, for boxes not in the travel table (default: 180)."""
    travel_table: SideFile | None = None
    """CSV of travel_time by container or iso_type."""
    crane_profile: SideFile | None = None
    """JSON with the crane's timings and the ship's side to the quay."""
