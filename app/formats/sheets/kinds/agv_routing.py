"""A list of containers, each with its crane and block."""

from app.formats.sheets.columns import AFTER, BLOCK, CRANE, ID, OPERATION, Column
from app.formats.sheets.kinds.form import ListForm


class RoutingList(ListForm):
    columns = (
        ID,
        OPERATION,
        CRANE,
        BLOCK,
        Column("trolley_time", "duration", "maintrolleytime cranetime lifttime qctime"),
        Column("yard_time", "duration", "yardcranetime stacktime stackingtime"),
        AFTER,
    )
