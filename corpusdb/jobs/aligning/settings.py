"""What `align` can be asked to do, by either method."""

from collections.abc import Sequence
from dataclasses import dataclass

from corpusdb.errors import CorpusdbError, UnknownNameError

METHODS = ("statistical", "dictionary")


@dataclass(frozen=True)
class AlignSettings:
    source: str
    target: str
    into: str
    corpora: Sequence[str] = ()
    retrain: bool = False
    method: str = "statistical"
    dictionaries: Sequence[str] = ()
    """Files or stored dictionaries. A job records the stored names."""
    window: int = 5
    symmetrise: str = "posterior"

    def __post_init__(self) -> None:
        if self.method not in METHODS:
            raise UnknownNameError("alignment method", self.method, METHODS)
        if self.window < 0:
            raise CorpusdbError(f"The window cannot be {self.window} words. Give 0 or more.")
        if self.method == "dictionary" and self.symmetrise != AlignSettings.symmetrise:
            raise CorpusdbError("--symmetrise is for the statistical method. Leave it out.")
        if self.method == "statistical" and self.window != AlignSettings.window:
            raise CorpusdbError("--window needs --method dictionary. Add that, or leave it out.")
