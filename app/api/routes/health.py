from typing import Literal

from fastapi import APIRouter, HTTPException

from app import __version__
from app.api.dependencies import TheService
from app.api.errors import RETRY_SOON, documented
from app.documents.results import Result

router = APIRouter(tags=["service"])


class Health(Result):
    status: Literal["ok"]
    version: str


@router.head("/healthz", include_in_schema=False)
@router.get("/healthz")
async def get_health() -> Health:
    """The process is up."""
    return Health(status="ok", version=__version__)


@router.head("/readyz", include_in_schema=False)
@router.get("/readyz", responses=documented(503))
def get_readiness(service: TheService) -> Health:
    """The database answers and a worker is warm. Jobs sent before that are accepted, and wait."""
    service.database.ping()
    if not service.workers.ready():
        raise HTTPException(503, "no worker is warm yet; a first start compiles the solvers", RETRY_SOON)
    return Health(status="ok", version=__version__)
