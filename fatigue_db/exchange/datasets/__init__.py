"""The registry of published collections of tests that can be imported as they are."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from fatigue_db.exchange.datasets import wfd
from fatigue_db.exchange.datasets.wfd import files, json_files
from fatigue_db.exchange.datasets.wfd.files import File
from fatigue_db.exchange.errors import UnreadableFileError
from fatigue_db.exchange.formats.bundle import Bundle
from fatigue_db.exchange.reading import Sheet

# A reader takes a file's bytes and a function that returns its sheets (a JSON file has none).
# It returns None if it does not recognise the file, and for our own exports and templates.
Reader = Callable[[bytes, Callable[[], list[Sheet]]], Bundle | None]

# Tried in this order, on every file.
DATASETS: tuple[Reader, ...] = (wfd.read,)


@dataclass(frozen=True)
class Collection:
    """A data set that can be downloaded from one version of a figshare article.

    The origin of each of its series begins with `key` and a colon. `choose` picks its files from
    the names of the article's, and `file_names` tells a user which they are.
    """

    key: str
    name: str
    description: str
    article: int
    version: int
    file_names: str
    choose: Callable[[Iterable[str]], list[str]]

    @property
    def doi(self) -> str:
        return f"10.6084/m9.figshare.{self.article}.v{self.version}"

    @property
    def link(self) -> str:
        return f"https://doi.org/{self.doi}"

    @property
    def origin_prefix(self) -> str:
        return f"{self.key}:"


WFD = Collection(
    "wfd",
    "The open weld fatigue collection",
    "About 45,000 tests on welded joints, mined from papers by Deng and others (2025), CC BY 4.0.",
    article=29254265,
    version=2,
    file_names=f"{files.TEST_FILE} and {files.PARAMETER_FILE}",
    choose=files.choose,
)
COLLECTIONS = {WFD.key: WFD}


def read_dataset(content: bytes, sheets: Callable[[], list[Sheet]]) -> Bundle | None:
    """Return the records of the first data set that recognises the file, or None."""
    return next(filter(None, (read(content, sheets) for read in DATASETS)), None)


def as_one_file(sent: Sequence[File]) -> File:
    """Return a single file as it is, and the files of a collection as one archive.

    Raise UnreadableFileError for any other files.
    """
    if len(sent) == 1:
        return sent[0]
    for name, content in sent:
        if not content.strip():
            raise UnreadableFileError(f"{name!r} is empty. Download it again, in a browser.")
        if not json_files.has_data_sets(content):
            raise UnreadableFileError(
                f"Import one file at a time. Only {WFD.file_names} of the open weld fatigue "
                f"collection go together, and {name!r} is not JSON with their records."
            )
    return " + ".join(sorted(name for name, _ in sent)), files.packed(sent)
