from fastapi import APIRouter, Request, Response

from app.api.bodies import Body
from app.api.dependencies import TheService
from app.api.errors import documented
from app.api.uploads import import_upload, upload_schema
from app.formats.imported import Imported

router = APIRouter(prefix="/v1/imports", tags=["instances"])


@router.post(
    "",
    responses={200: {"model": Imported}, **documented(413, 415)},
    openapi_extra={
        "requestBody": {"required": True, "content": {"multipart/form-data": {"schema": upload_schema()}}}
    },
)
async def import_file(service: TheService, request: Request, body: Body) -> Response:
    """Turn a terminal's file into instances, saying what was read, skipped and assumed. Stores nothing."""
    reply = await service.check_pool.run(import_upload, body, request.headers.get("content-type", ""))
    return Response(reply, media_type="application/json")
