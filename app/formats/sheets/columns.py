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
    """With spaces between them, and none within."""
    fallback: str | None = None
    """What is assumed without it. A column with none is required."""


ID = Column(
    "id",
    "name",
    "container containerid containerno containernr containernumber cntr cntrno cntrid ctrno contno "
    "box boxid unit unitid unitno unitnbr equipmentid equipmentno equipmentnumber "
    "containernummer contnr behälter behälternr behälternummer "
    "contenedor contenedorno ncontenedor nocontenedor nrocontenedor numcontenedor númerocontenedor "
    "ndecontenedor nodecontenedor nrodecontenedor númerodecontenedor númerodelcontenedor "
    "箱号 箱號 集装箱 集装箱号 集装箱号码 集装箱编号 集装箱箱号 集裝箱號 "
    "柜号 櫃號 货柜号 货柜号码 貨櫃號 貨櫃號碼 "
    "컨테이너 컨테이너번호 컨테이너no 컨번호 контейнер номерконтейнера",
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
