"""Verbs that compare the roles of a source and its translation."""

import os
from typing import TextIO

from corpusdb.api.base import Base, FilePath, Names, listed, optional_path
from corpusdb.results import Report


class Reordering(Base):
    def reorder(
        self,
        source: str,
        target: str,
        file: FilePath,
        translation: FilePath,
        output: FilePath | TextIO | None = None,
        *,
        source_labeller: str | None = None,
        target_labeller: str | None = None,
        source_parser: FilePath | None = None,
        target_parser: FilePath | None = None,
        links: FilePath | None = None,
        alignment: str = "links",
        lm: FilePath | None = None,
        grammar: str | None = None,
        corpus: Names = None,
        budget: int = 24,
        fluency: float = 0.25,
        move_cost: float = 0.8,
        cohesion: float = 0.2,
        reference: FilePath | None = None,
        tokenize: bool = False,
        encoding: str | None = None,
        jobs: int | None = None,
    ) -> Report:
        """Move chunks of translations until their roles match the source's."""
        from corpusdb.jobs.translating.analysis import AnalysisSettings
        from corpusdb.jobs.translating.reorder import ReorderSettings, reorder
        from corpusdb.translation.reordering import Search

        text = (source, target, os.fspath(file), os.fspath(translation))
        parsers = (optional_path(source_parser), optional_path(target_parser))
        models = ((source_labeller, target_labeller), parsers, optional_path(links), alignment)
        settings = ReorderSettings(
            AnalysisSettings(*text, *models, tokenize, encoding),
            Search(budget, fluency, move_cost, cohesion),
            *(optional_path(lm), grammar, listed(corpus), optional_path(reference)),
        )
        with self._workers(jobs) as workers:
            return reorder(self._store, settings, output, workers, self._progress)

    def match_roles(
        self,
        source: str,
        target: str,
        file: FilePath,
        translation: FilePath,
        *,
        source_labeller: str | None = None,
        target_labeller: str | None = None,
        source_parser: FilePath | None = None,
        target_parser: FilePath | None = None,
        links: FilePath | None = None,
        alignment: str = "links",
        details: FilePath | TextIO | None = None,
        tokenize: bool = False,
        encoding: str | None = None,
        jobs: int | None = None,
    ) -> Report:
        """Score translations by their roles, and flag those that confuse two."""
        from corpusdb.jobs.translating.analysis import AnalysisSettings
        from corpusdb.jobs.translating.match_roles import score_roles

        text = (source, target, os.fspath(file), os.fspath(translation))
        parsers = (optional_path(source_parser), optional_path(target_parser))
        models = ((source_labeller, target_labeller), parsers, optional_path(links), alignment)
        settings = AnalysisSettings(*text, *models, tokenize, encoding)
        with self._workers(jobs) as workers:
            return score_roles(self._store, settings, details, workers, self._progress)
