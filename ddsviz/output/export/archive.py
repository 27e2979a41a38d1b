"""The saved analysis: a ZIP file of one JSON document and one block of numbers."""

import io
import json
import os
import uuid
import zipfile
import zlib
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

from ddsviz import __version__
from ddsviz.core.errors import InputError
from ddsviz.data.dataset import Dataset
from ddsviz.output.export.analysis import Analysis
from ddsviz.output.export.arrays import NumberReader, NumberWriter
from ddsviz.output.export.codec import decode, encode

SUFFIX = ".ddsviz"
FORMAT = "ddsviz-analysis"
VERSION = 3
DOCUMENT, NUMBERS = "analysis.json", "numbers.bin"
MAX_BYTES = {DOCUMENT: 64_000_000, NUMBERS: 2_000_000_000}

_NONSENSE = (
    *(zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError),
    *(ValueError, TypeError, LookupError, AttributeError, OverflowError),
)


def analysis_bytes(analysis: Analysis) -> bytes:
    """The contents of the saved file."""
    numbers = NumberWriter()
    document = {
        "format": FORMAT,
        "version": VERSION,
        "written_by": f"ddsviz {__version__}",
        "dataset": encode(analysis.dataset, numbers),
        "analysis": encode(analysis, numbers),
    }
    text = json.dumps(document, separators=(",", ":")).encode("ascii")
    _check_size(DOCUMENT, len(text))
    _check_size(NUMBERS, numbers.size)
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr(DOCUMENT, text)
        with archive.open(NUMBERS, "w") as block:
            for part in numbers.parts:
                block.write(part.view("u1").data)
    return buffer.getvalue()


def save_analysis(analysis: Analysis, path: str | os.PathLike[str]) -> None:
    """Save an analysis, with its data, as one file. A fit's proof is a file of its own.

    Parameters
    ----------
    analysis : Analysis
        What to save.
    path : str or path-like
        The file, usually named .ddsviz. If writing fails, an earlier file is left as it was.
    """
    contents, target = analysis_bytes(analysis), Path(path)
    draft = target.parent / f".{uuid.uuid4().hex}{SUFFIX}"
    try:
        draft.write_bytes(contents)
        draft.replace(target)
    except OSError as error:
        raise InputError(f"Cannot write {str(target)!r}: {error.strerror}.") from None
    finally:
        with suppress(OSError):
            draft.unlink()


def load_analysis(source: str | os.PathLike[str] | bytes) -> Analysis:
    """Reopen a saved analysis. Nothing is solved or run.

    Parameters
    ----------
    source : str, path-like or bytes
        The file, or its contents.

    Returns
    -------
    Analysis
        The data and the results as they were saved.

    Raises
    ------
    InputError
        If the file is something else, damaged, or of a newer version.
    """
    if isinstance(source, bytes):
        return _read(io.BytesIO(source))
    try:
        with open(source, "rb") as file:
            return _read(file)
    except OSError as error:
        raise InputError(f"Cannot read {os.fspath(source)!r}: {error.strerror}.") from None


def _read(file: IO[bytes]) -> Analysis:
    if file.read(2) != b"PK":
        raise _foreign()
    if file.seek(0, os.SEEK_END) > sum(MAX_BYTES.values()):
        raise InputError(f"The file is over the limit of {sum(MAX_BYTES.values()) / 1e6:,.0f} MB.")
    try:
        with zipfile.ZipFile(file) as archive:
            if DOCUMENT not in archive.namelist():
                raise _foreign()
            document = json.loads(_unpack(archive, DOCUMENT))
            _check_version(document)
            numbers = NumberReader(_unpack(archive, NUMBERS))
        dataset = decode(document["dataset"], numbers, None)
        if not isinstance(dataset, Dataset):
            raise ValueError("it holds no data")
        analysis = decode(document["analysis"], numbers, dataset)
        if not isinstance(analysis, Analysis):
            raise ValueError("it holds no results")
    except InputError:
        raise
    except _NONSENSE as error:
        cause = f"{error} is missing or unknown" if isinstance(error, KeyError) else str(error)
        raise InputError(
            f"This saved analysis is damaged ({cause[:150]}). Save or copy it again."
        ) from None
    return analysis


def _unpack(archive: zipfile.ZipFile, name: str) -> bytes:
    entry = archive.getinfo(name)
    _check_size(name, entry.file_size)
    # Only these two methods are unpacked piece by piece, so that a false size cannot cost memory.
    if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise ValueError("it is packed by an unknown method")
    with archive.open(entry) as member:
        return member.read(entry.file_size + 1)


def _check_size(name: str, size: int) -> None:
    if size > MAX_BYTES[name]:
        raise InputError(
            f"The analysis is too large: its {name} unpacks to {size / 1e6:,.0f} MB, and the limit "
            f"is {MAX_BYTES[name] / 1e6:,.0f} MB. Use fewer rows or columns."
        )


def _check_version(document: Any) -> None:
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise _foreign()
    version = document["version"]
    if type(version) is not int or version < 1:
        raise ValueError("it has no version number")
    if version > VERSION:
        raise InputError(
            f"This analysis is in format version {version}, and this ddsviz reads up to version "
            f"{VERSION}. Upgrade ddsviz to open it."
        )


def _foreign() -> InputError:
    return InputError(
        f"This is not a saved analysis. Those are written by ddsviz, as {SUFFIX} files."
    )
