"""Tell PostgreSQL that reading by an index is cheap, as it is from memory or a solid-state disk.

Its default is meant for spinning disks. With that, it reads a whole pool's table to find one utility's rows.
"""

from typing import Any


def lower_page_cost(connection: Any, **signal: Any) -> None:
    """Lower `random_page_cost` for a new connection, unless the operator has changed it from its default."""
    if connection.vendor == "postgresql":
        with connection.connection.cursor() as cursor, connection.wrap_database_errors:
            cursor.execute(
                "SELECT set_config('random_page_cost', '1.1', false) WHERE current_setting('random_page_cost') = '4'"
            )
