"""Riding out a database that does not answer."""

import contextlib
import logging
from collections.abc import Iterator

from sqlalchemy.exc import InterfaceError, OperationalError

log = logging.getLogger("quayplan.worker")


class Outage:
    """Logs an outage once as it starts and once as it ends, however often the work is tried."""

    def __init__(self) -> None:
        self.ongoing = False

    @contextlib.contextmanager
    def tolerated(self) -> Iterator[None]:
        """Leave the block, and carry on after it, if the database is not available."""
        try:
            yield
        except (InterfaceError, OperationalError) as error:
            if not self.ongoing:
                log.error("the database is not available: %s", error.orig)
            self.ongoing = True
        else:
            if self.ongoing:
                log.info("the database is available again")
            self.ongoing = False
