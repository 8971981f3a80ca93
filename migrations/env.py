"""Run by Alembic, on the connection that app.core.migrate hands it."""

from alembic import context

from app.core.database import UtcTime
from app.operations.all_tables import is_ours, metadata

context.configure(
    connection=context.config.attributes["connection"],
    target_metadata=metadata,
    include_name=is_ours,
    render_as_batch=True,
    # A migration must not import the models, which will have moved on when it runs.
    render_item=lambda _, item, __: isinstance(item, UtcTime) and "sa.DateTime()",
)
with context.begin_transaction():
    context.run_migrations()
