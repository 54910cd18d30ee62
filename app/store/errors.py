"""Why the store refuses a request."""

from app.engine.faults import quote


class NotFoundError(LookupError):
    @classmethod
    def of(cls, what: str, name: str) -> "NotFoundError":
        return cls(f"there is no {what} with the id {quote(name)}")


class ConflictError(RuntimeError):
    """The request is well formed, but the stored state does not allow it."""
