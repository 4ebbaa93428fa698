"""Letting workers write to PostgreSQL for the job that holds the writer's lock.

The job holds an advisory lock on a random key, its warrant, and a worker writes only while
somebody does. So nothing arrives after the job has ended or was killed.
"""

import secrets
from collections.abc import Iterator
from contextlib import contextmanager

from sqlalchemy import func, select

from corpusdb.errors import DatabaseError
from corpusdb.store.location import Location
from corpusdb.store.schema import metadata
from corpusdb.store.session import Reserved, Session

WRITING_KEY = int.from_bytes(b"corpusdw")
"""Every worker shares this lock while it writes."""


@contextmanager
def appointed(session: Session) -> Iterator[int]:
    """After an error, the warrant ends with the connection."""
    warrant = 1 << 62 | secrets.randbits(60)
    session.value(select(func.pg_advisory_lock(warrant)))
    yield warrant
    session.value(select(func.pg_advisory_unlock(warrant)))
    await_deputies(session)


def await_deputies(session: Session) -> None:
    """Wait for the writes that workers have begun."""
    session.value(select(func.pg_advisory_lock(WRITING_KEY)))
    session.value(select(func.pg_advisory_unlock(WRITING_KEY)))


def may_write(session: Session, location: Location, warrant: int, ids: Reserved) -> bool:
    """False if an earlier attempt has stored the batch. Until the commit, no other can begin."""
    session.value(select(func.pg_advisory_xact_lock_shared(WRITING_KEY)))
    if session.value(select(func.pg_try_advisory_xact_lock_shared(warrant))):
        raise DatabaseError(
            f"A worker found no running job in {location}. Give --db a URL that leads to the "
            "same database from every machine, so not to localhost."
        )
    session.value(select(func.pg_advisory_xact_lock(-ids.first)))
    key = metadata.tables[ids.table].c.id
    stored = select(key).where(key >= ids.first, key < ids.first + ids.size)
    return session.value(stored.limit(1)) is None
