"""Verbs that tune the decoder, translate, and train language models."""

import os
from typing import TextIO

from corpusdb.api.base import Base, FilePath, Names, listed, optional_path
from corpusdb.results import JobResult, Report


class Translating(Base):
    def tune(
        self,
        source: str,
        target: str,
        *,
        grammar: str,
        corpus: Names,
        lm: FilePath | None = None,
        rounds: int = 8,
        seed: int = 1,
        jobs: int | None = None,
    ) -> Report:
        """Tune the decoder's weights by MERT, and store them with their language model."""
        from corpusdb.jobs.translating.tune import TuneSettings, tune

        text = (source, target, grammar, listed(corpus))
        settings = TuneSettings(*text, optional_path(lm), rounds, seed)
        with self._workers(jobs) as workers:
            return tune(self._store, settings, workers, self._progress)

    def translate(
        self,
        file: FilePath,
        output: FilePath | TextIO | None = None,
        *,
        grammar: str,
        reference: FilePath | None = None,
        lm: FilePath | None = None,
        beam: int = 100,
        n_best: int = 1,
        links: FilePath | TextIO | None = None,
        details: FilePath | TextIO | None = None,
        tokenize: bool = False,
        encoding: str | None = None,
        jobs: int | None = None,
        scheduler: str | None = None,
    ) -> Report:
        """Translate a file line by line. Without `output`, the report has the `translations`."""
        from corpusdb.jobs.translating.translate import Outputs, TranslateSettings, translate

        files = (os.fspath(file), grammar, optional_path(reference), optional_path(lm))
        settings = TranslateSettings(*files, beam, n_best, tokenize, encoding)
        outputs = Outputs(output, links, details)
        with self._workers(jobs, scheduler) as workers:
            return translate(self._store, settings, outputs, workers, self._progress)

    def train_lm(
        self, lang: str, output: FilePath | TextIO, *, order: int = 4, corpus: Names = None
    ) -> JobResult:
        """Train a modified Kneser-Ney model on stored text, and write it as ARPA."""
        from corpusdb.jobs.translating.language_models import train_to_file

        return train_to_file(self._store, lang, listed(corpus), order, output, self._progress)

    def export_lm(self, layer: str, output: FilePath | TextIO) -> JobResult:
        """Write the language model that `translate` uses with a grammar, as ARPA."""
        from corpusdb.jobs.translating.language_models import export_model

        return export_model(self._store, layer, output, self._progress)
