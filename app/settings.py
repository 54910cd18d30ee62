"""The service's settings. Each field is read from `QUAYPLAN_<NAME>`."""

from pydantic import Field, ValidationError
from pydantic_settings import BaseSettings, SettingsConfigDict

from app.engine.faults import Fault, InputError


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="QUAYPLAN_", env_ignore_empty=True, allow_inf_nan=False)

    database_url: str = "sqlite:///quayplan.db"
    lease_seconds: float = Field(default=15, ge=1, le=3600)
    max_body_bytes: int = Field(default=128 * 2**20, ge=1)
    max_time_limit: float = Field(default=3600, gt=0, le=86_400)


def read_settings() -> Settings:
    try:
        return Settings()
    except ValidationError as error:
        raise InputError(
            Fault(f"QUAYPLAN_{str(detail['loc'][0]).upper()}", detail["msg"].replace("Input should", "must"))
            for detail in error.errors()
        ) from None
