"""The decoder's weights, and scores against a file in place of a gold layer."""

import sqlalchemy as sa
from alembic import op

revision = "0011"
down_revision = "0010"

Id = sa.BigInteger().with_variant(sa.Integer(), "sqlite")

SCORES = """
    SELECT y.name AS layer, v.number AS version, gy.name AS gold_layer,
        g.number AS gold_version, s.lang, s.metric, s."precision", s.recall, s.f1,
        s.correct, s.predicted, s.gold, s.scored, s.left_out, e.corpora, e.created_at,
        s.precision_low, s.precision_high, s.recall_low, s.recall_high, s.f1_low, s.f1_high,
        s.precision_at_50, s.precision_at_80, s.value, s.signature, s.basis, e.settings,
        e.reference
    FROM score s
    JOIN evaluation e ON e.id = s.evaluation_id
    JOIN version v ON v.id = e.version_id
    JOIN layer y ON y.id = v.layer_id
    LEFT JOIN version g ON g.id = e.gold_version_id
    LEFT JOIN layer gy ON gy.id = g.layer_id"""


def upgrade() -> None:
    op.create_table(
        "tuning",
        sa.Column(
            "version_id",
            Id,
            sa.ForeignKey("version.id", ondelete="CASCADE"),
            primary_key=True,
            autoincrement=False,
        ),
        sa.Column("job_id", Id, sa.ForeignKey("job.id"), nullable=False),
        sa.Column("weights", sa.Text(), nullable=False),
        sa.Column("held_out", sa.Text(), nullable=False),
        sa.Column("is_given", sa.SmallInteger(), nullable=False),
        sa.Column("language_model", sa.LargeBinary()),
    )
    op.execute("DROP VIEW scores")
    with op.batch_alter_table("evaluation") as evaluation:
        evaluation.alter_column("gold_version_id", existing_type=Id, nullable=True)
        evaluation.add_column(sa.Column("reference", sa.Text()))
    op.execute(f"CREATE VIEW scores AS {SCORES}")
