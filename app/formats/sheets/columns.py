"""The columns that work lists share, and what terminals call them."""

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


ID = Column(
    "id",
    "name",
    "container containerid containerno containernr containernumber cntr cntrno cntrid ctrno contno "
    "box boxid unit unitid unitno unitnbr equipmentid equipmentno equipmentnumber",
)
AFTER = Column("after", "names", "predecessor predecessors liftafter dependson", "no precedence")
OPERATION = Column("operation", "operation", "op move movetype movekind direction category importexport")
CRANE = Column("crane", "name", "qc quaycrane craneid craneno sts")
BLOCK = Column("block", "name", "yardblock blockid blockno yard yardlocation")

_OPERATIONS = {
    "discharge": "discharge discharging d di dis disc disch dsch import imp imprt inbound unload unloading",
    "load": "load loading l lo ld export exp exprt outbound",
}
OPERATIONS = {word: operation for operation, words in _OPERATIONS.items() for word in words.split()}
