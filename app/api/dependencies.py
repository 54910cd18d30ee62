"""How a route gets the service."""

from typing import Annotated, cast

from fastapi import Depends, Request

from app.service.service import Service


async def _service_of(request: Request) -> Service:
    return cast(Service, request.app.state.service)


TheService = Annotated[Service, Depends(_service_of)]
