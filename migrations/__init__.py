"""Alembic migrations. `quayplan serve` applies them."""
