from fastapi import APIRouter

from app.api.access import Owner
from app.api.bodies import Body
from app.api.dependencies import TheService
from app.api.errors import documented
from app.api.schemas import json_body
from app.documents.results import BoundsResult, CheckResult
from app.service import check

router = APIRouter(prefix="/v1", tags=["plans"], responses=documented(413, 415))


@router.post("/check", openapi_extra=json_body("CheckRequest"))
async def check_plan(service: TheService, owner: Owner, body: Body) -> CheckResult:
    """Judge anyone's plan. One that breaks a rule gets a 200 with `valid: false`."""
    return await service.check_pool.run(check.check, body, owner)


@router.post("/bounds", openapi_extra=json_body("BoundsRequest"))
async def get_bounds(service: TheService, owner: Owner, body: Body) -> BoundsResult:
    """The quick lower bounds, strongest first, without a search."""
    return await service.check_pool.run(check.bounds, body, owner)
