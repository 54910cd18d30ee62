"""The columns of each kind's work list, and what terminals call them."""

import re
import unicodedata
from dataclasses import dataclass
from typing import Literal


def folded(text: str) -> str:
    """Without case, accents, spacing or punctuation."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", text).casefold())


@dataclass(frozen=True)
class Column:
    field: str
    holds: Literal["name", "names", "operation", "number", "duration", "moment"]
    synonyms: str
    """Folded, with spaces between."""
    fallback: str | None = None
    """What is assumed without it. A column with none is required."""


_ID = Column(
    "id",
    "name",
    "container containerid containerno containernr containernumber cntr cntrno cntrid ctrno contno "
    "box boxid unit unitid unitno unitnbr equipmentid equipmentno equipmentnumber",
)
_AFTER = Column("after", "names", "predecessor predecessors liftafter dependson", "no precedence")
_OPERATION = Column("operation", "operation", "op move movetype movekind direction category importexport")
_CRANE = Column("crane", "name", "qc quaycrane craneid craneno sts")
_BLOCK = Column("block", "name", "yardblock blockid blockno yard yardlocation")
BAY = Column("bay", "number", "bayno baynumber shipbay vesselbay")

COLUMNS = {
    "discharge": (
        _ID,
        Column("crane_time", "duration", "lifttime qctime quaycranetime"),
        Column("travel_time", "duration", "travel drivetime drivingtime trucktime"),
        Column("stack_time", "duration", "stackingtime yardtime yardcranetime", "0"),
        Column("first_setup", "duration", "firstsetuptime initialsetup", "0"),
        _AFTER,
    ),
    "bay_allocation": (_ID, Column("arrival", "moment", "arrivaltime arrives arrivesat arrivalat eta")),
    "tandem_dispatch": (
        _ID,
        _CRANE,
        Column("lift", "number", "liftno liftnumber seq seqno sequence", "single lifts, in row order"),
        _OPERATION,
        _BLOCK,
    ),
    "agv_routing": (
        _ID,
        _OPERATION,
        _CRANE,
        _BLOCK,
        Column("trolley_time", "duration", "maintrolleytime cranetime lifttime qctime"),
        Column("yard_time", "duration", "yardcranetime stacktime stackingtime"),
        _AFTER,
    ),
}

_OPERATIONS = {
    "discharge": "discharge discharging d di dis disc disch dsch import imp imprt inbound unload unloading",
    "load": "load loading l lo ld export exp exprt outbound",
}
OPERATIONS = {word: operation for operation, words in _OPERATIONS.items() for word in words.split()}
