"""Keeping PostgreSQL's planner informed while tables fill.

Autovacuum comes late and cannot see uncommitted rows. A planner that takes a full table for an
empty one picks joins whose time is quadratic.
"""

from collections import Counter

from sqlalchemy import Connection, text

MIN_NEW_ROWS = 500
GROWTH = 0.25
"""Analysing at each growth by this share costs a number of runs logarithmic in a table's size."""

_KNOWN_ROWS = text("SELECT reltuples FROM pg_class WHERE oid = to_regclass(quote_ident(:name))")


class Statistics:
    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self.unanalysed: Counter[str] = Counter()
        self._known: dict[str, float] = {}
        self.is_deputy = False
        """Workers only count, as two that analysed at once could wait for each other."""

    def grew_elsewhere(self, rows: Counter[str]) -> None:
        for table, count in rows.items():
            self.grew(table, count)

    def grew(self, table: str, rows: int) -> None:
        """Count new rows, and analyse the table once they are a fair share of it."""
        self.unanalysed[table] += rows
        if self.is_deputy or self.unanalysed[table] < MIN_NEW_ROWS:
            return
        if table not in self._known:
            self._known[table] = self._connection.execute(_KNOWN_ROWS, {"name": table}).scalar_one()
        if self.unanalysed[table] >= GROWTH * self._known[table]:
            self._connection.exec_driver_sql(f'ANALYZE "{table}"')
            del self.unanalysed[table], self._known[table]
