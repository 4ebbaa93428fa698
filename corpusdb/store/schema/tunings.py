"""What `tune` keeps for a version of a grammar."""

from sqlalchemy import Column, LargeBinary, Table

from corpusdb.store.schema.base import flag, metadata, owner, reference, string

tuning = Table(
    "tuning",
    metadata,
    owner("version_id", "version", primary_key=True, autoincrement=False),
    reference("job_id", "job"),
    string("weights"),
    string("held_out"),  # fingerprints of the references, which no language model may learn from
    flag("is_given"),  # whether the language model came from a file
    Column("language_model", LargeBinary),  # NULL once some of its text has been removed
)
