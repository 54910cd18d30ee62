"""A list of inbound containers and their arrivals."""

from app.formats.sheets.columns import ID, Column
from app.formats.sheets.kinds.form import ListForm


class AllocationList(ListForm):
    columns = (ID, Column("arrival", "moment", "arrivaltime arrives arrivesat arrivalat eta"))
