"""A study as a versioned JSON file, which is enough to show it and to resume it."""

import json
import os
import re
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any, TypeVar

from ddsviz.core.checks import check_count, check_number
from ddsviz.core.errors import InputError
from ddsviz.stats.study.results import Replication, Score, Study
from ddsviz.stats.study.settings import CustomDesign, StudySettings, check_flag

FORMAT = "ddsviz-study"
VERSION = 2
SETTINGS_SINCE_2 = {"redraw_x": False, "extend_grid": False}
SCORE_SINCE_2 = {"on_edge": None, "concavity": None, "exact": None}
"""What format 2 added, and what a file in format 1 means by leaving it out."""
LOCK_PAUSES = (0.05, 0.1, 0.25, 0.6, 1.0, 1.0, 2.0, 2.0, 3.0)
"""Seconds between tries at a locked file: ten in all."""
T = TypeVar("T")


def file_name(settings: StudySettings) -> str:
    """A name that tells apart the studies of a preset."""
    return re.sub(r"[^a-z0-9.]+", "-", settings.title.replace("ρ", "rho").lower()) + ".json"


def study_bytes(study: Study) -> bytes:
    content = {"format": FORMAT, "version": VERSION, **asdict(study)}
    if isinstance(study.settings.design, CustomDesign):
        content["settings"]["design"] = study.settings.design._asdict()
    return json.dumps(content, indent=1, allow_nan=False).encode() + b"\n"


def save_study(study: Study, path: str | os.PathLike[str]) -> None:
    """Write the file in one step, so that an interruption leaves the earlier version whole."""
    target = Path(path)
    draft = target.with_name(f"{target.name}.{os.getpid()}.part")
    try:
        draft.write_bytes(study_bytes(study))
        _patiently(lambda: draft.replace(target))
    except OSError as error:
        raise InputError(f"The study cannot be saved to {target}: {error.strerror}.") from None
    finally:
        with suppress(OSError):
            draft.unlink()


def _patiently(action: Callable[[], T]) -> T:
    """Outwait a lock. On Windows, virus scanners and sync clients hold a new file for a moment."""
    for pause in LOCK_PAUSES:
        with suppress(PermissionError):
            return action()
        time.sleep(pause)
    return action()


def load_study(source: str | os.PathLike[str] | bytes) -> Study:
    """Read a study that `run_study` saved.

    Parameters
    ----------
    source : str, path-like or bytes
        The file, or its contents.

    Returns
    -------
    Study
        To show, or to pass to `run_study` if replications are missing.
    """
    try:
        saved = source if isinstance(source, bytes) else _patiently(Path(source).read_bytes)
        content = json.loads(saved)
    except OSError as error:
        raise InputError(f"The study {source!s} cannot be read: {error.strerror}.") from None
    except (ValueError, RecursionError):
        raise InputError(
            "This file is not a saved study, or is cut short: it is not JSON."
        ) from None
    if not isinstance(content, dict) or content.get("format") != FORMAT:
        raise InputError("This file is not a saved study. Studies come from `ddsviz study --save`.")
    version = check_count(content.get("version"), "The study file's version", least=1)
    if version > VERSION:
        raise InputError(
            f"This study was saved in format {version} by a newer ddsviz; this one reads up to "
            f"format {VERSION}. Update ddsviz."
        )
    try:
        return _study(_upgraded(content) if version == 1 else content)
    except KeyError as error:
        raise InputError(f"This study file is damaged: it lacks {error}.") from None
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"This study file is damaged: {error}") from None


def _upgraded(content: dict[str, Any]) -> dict[str, Any]:
    replications = [
        one | {"scores": [score | SCORE_SINCE_2 for score in one["scores"]]}
        for one in content["replications"]
    ]
    return {"settings": content["settings"] | SETTINGS_SINCE_2, "replications": replications}


def _study(content: dict[str, Any]) -> Study:
    saved = {name: content["settings"][name] for name in asdict(StudySettings())}
    if isinstance(saved["design"], dict):
        saved["design"] = CustomDesign(**saved["design"])
    settings = StudySettings(**saved)
    replications = sorted(map(_replication, content["replications"]), key=lambda one: one.index)
    study = Study(settings, tuple(replications))
    if len(study.missing) + len(replications) != settings.replications:
        raise ValueError("a replication is repeated or out of range.")
    for replication in replications:
        if tuple(score.method for score in replication.scores) != settings.methods:
            raise ValueError(f"replication {replication.index} does not list the study's methods.")
        if not replication.proved_in_box <= replication.proved <= replication.fits:
            raise ValueError(f"replication {replication.index} counts more proofs than fits.")
    return study


def _replication(saved: dict[str, Any]) -> Replication:
    counts = ("index", "true_size", "fits", "proved", "proved_in_box")
    return Replication(
        scores=tuple(map(_score, saved["scores"])),
        **_numbers(saved, counts, ("reference_delta", "seconds")),
    )


def _score(saved: dict[str, Any]) -> Score:
    checks: dict[str, Callable[[object, str], Any]] = {
        **dict.fromkeys(("proved", "on_edge", "exact"), check_flag),
        **dict.fromkeys(("delta", "concavity"), check_number),
    }
    optional: dict[str, Any] = {
        name: None if saved[name] is None else check(saved[name], name)
        for name, check in checks.items()
    }
    return Score(
        method=saved["method"],
        **optional,
        **_numbers(
            saved, ("selection_error", "nonzeros"), ("estimation_error", "prediction_error")
        ),
    )


def _numbers(
    saved: dict[str, Any], whole: tuple[str, ...], real: tuple[str, ...]
) -> dict[str, Any]:
    counts = {name: check_count(saved[name], name) for name in whole}
    return counts | {name: check_number(saved[name], name) for name in real}
