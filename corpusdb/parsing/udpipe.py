"""Tagging and parsing given tokens with a UDPipe 1 model."""

from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path
from typing import Any

from corpusdb.errors import CorpusdbError, InputError
from corpusdb.parsing.columns import Columns

_REMEDY = "Name a .udpipe file with a tagger and a parser, made for UDPipe 1"


def parse_batch(model_path: str, sentences: Sequence[Sequence[str]]) -> list[Columns]:
    """The columns of each list of tokens. It takes and returns plain data, so runs anywhere."""
    udpipe = _library()
    model = _load(model_path, Path(model_path).stat().st_mtime_ns)
    parsed = []
    for tokens in sentences:
        sentence, error = udpipe.Sentence(), udpipe.ProcessingError()
        for token in tokens:
            sentence.addWord(token)
        if not (model.tag(sentence, "", error) and model.parse(sentence, "", error)):
            raise InputError(f"UDPipe says: {error.message.rstrip('.!')}", _REMEDY, model_path)
        parsed.append(_columns(list(sentence.words)[1:]))  # the first word is an artificial root
    return parsed


def model_file(name: str) -> Path:
    """Try a model on a word, so that a wrong file is refused before any work is done."""
    path = Path(name).resolve()
    if not path.is_file():
        raise InputError("there is no such file", "Name a .udpipe file", name)
    parse_batch(str(path), [["a"]])
    return path


def _library() -> Any:
    try:
        import ufal.udpipe
    except ImportError:
        raise CorpusdbError(
            "Parsing needs UDPipe. Install it with `pip install 'corpusdb[parse]'`."
        ) from None
    return ufal.udpipe


@lru_cache(maxsize=2)
def _load(path: str, modified: int) -> Any:
    """The time is part of the cache's key, so that a file that was replaced is read again."""
    model = _library().Model.load(path)
    if model is None:
        raise InputError("this is not a UDPipe model", _REMEDY, path)
    return model


def _columns(words: Sequence[Any]) -> Columns:
    columns: Columns = {
        "lemmas": [word.lemma or None for word in words],
        "upos": [_label(word.upostag) for word in words],
        "xpos": [_label(word.xpostag) for word in words],
        "feats": [_label(word.feats) for word in words],
        "deprels": [_label(word.deprel) for word in words],
    }
    known = {name: values for name, values in columns.items() if any(values)}
    return {**known, "heads": [word.head - 1 if word.head > 0 else None for word in words]}


def _label(value: str) -> str | None:
    return None if value in ("", "_") else value
