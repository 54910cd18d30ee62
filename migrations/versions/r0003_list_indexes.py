"""An index for each filter of the lists, so that none reads all of an owner's rows."""

from alembic import op

revision = "0003"
down_revision = "0002"

INDEXES: dict[str, list[tuple[str, ...]]] = {
    "jobs": [("owner", "name"), ("owner", "status"), ("owner", "kind"), ("owner", "instance_id")],
    "instances": [("owner", "inline"), ("owner", "inline", "name"), ("owner", "inline", "kind")],
}


def upgrade() -> None:
    for table, filters in INDEXES.items():
        for columns in filters:
            op.create_index(f"ix_{table}_{'_'.join(columns)}_id", table, [*columns, "id"])
    op.drop_index("ix_instances_owner_id", "instances")
