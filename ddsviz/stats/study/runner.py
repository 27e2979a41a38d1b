"""Running a study: replications go out to workers, and each is kept as it comes back."""

import os
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import asdict, replace
from functools import partial
from pathlib import Path

import joblib

from ddsviz.core.checks import check_count
from ddsviz.core.clock import Clock
from ddsviz.core.errors import InputError
from ddsviz.core.types import Stop
from ddsviz.solvers.warmup import compile_kernels
from ddsviz.stats.study.replication import run_replication
from ddsviz.stats.study.results import Replication, Study
from ddsviz.stats.study.settings import StudySettings
from ddsviz.stats.study.storage import file_name, load_study, save_study
from ddsviz.stats.workers import cluster_workers, finishing, local_workers


def run_study(
    study: StudySettings | Study,
    *,
    save: str | os.PathLike[str] | None = None,
    jobs: int | None = None,
    cluster: str | None = None,
    progress: Callable[[Study], None] | None = None,
    stop: Stop = None,
) -> Study:
    """Compare the methods on simulated data, or finish a study that was stopped.

    Parameters
    ----------
    study : StudySettings or Study
        A new study, or one whose missing replications are to be run.
    save : str or path-like, optional
        Written after each replication. If it already holds this study, the run resumes from it.
    jobs : int, optional
        How many replications run at once. By default one on each local core, or on each thread
        of the cluster.
    cluster : str, optional
        The address of a Dask scheduler to run on.
    progress : callable, optional
        Gets the `Study` so far, at the start and after each replication.
    stop : threading.Event or callable, optional
        Set it, or return True from it, to end early.

    Returns
    -------
    Study
        The replications that have finished.

    Examples
    --------
    >>> import ddsviz
    >>> design = ddsviz.CustomDesign(n=30, p=6, k=2)
    >>> settings = ddsviz.StudySettings(design=design, replications=2, methods=("L0-DS", "L1-DS"))
    >>> ddsviz.run_study(settings, jobs=1).table().index.tolist()
    ['L0-DS', 'L1-DS']
    """
    jobs = None if jobs is None else check_count(jobs, "jobs", least=1)
    clock = Clock(stop=stop)
    study = _resumed(_as_study(study), save)

    def publish(current: Study) -> None:
        if save is not None:
            save_study(current, save)
        if progress is not None:
            progress(current)

    publish(study)
    if not study.missing or clock.stopped():
        return study
    if cluster is None:
        # Compiled once here, the kernels are only loaded by each worker.
        compile_kernels()
        pool = local_workers(min(jobs or joblib.cpu_count(), len(study.missing)))
    else:
        pool = cluster_workers(cluster, jobs)
    work = partial(run_replication, study.settings)
    with pool as workers, closing(finishing(work, study.missing, workers, clock)) as arriving:
        for replication in arriving:
            study = _with(study, replication)
            publish(study)
    return study


def run_studies(
    studies: Sequence[StudySettings | Study],
    *,
    save: str | os.PathLike[str] | None = None,
    jobs: int | None = None,
    cluster: str | None = None,
    progress: Callable[[tuple[Study, ...]], None] | None = None,
    stop: Stop = None,
) -> tuple[Study, ...]:
    """Run several studies in turn, such as those of `preset_studies`.

    Parameters
    ----------
    studies : sequence of StudySettings or Study
        Each with a design or an SNR of its own.
    save : str or path-like, optional
        A folder, made if need be, with a file for each study. The run resumes from those it has.
    progress : callable, optional
        Gets all the studies so far, at the start of each and after each replication.
    jobs, cluster, stop
        See `run_study`.

    Returns
    -------
    tuple of Study
        In the same order, each with the replications that have finished.
    """
    current = list(map(_as_study, studies))
    files = [None if save is None else Path(save, file_name(one.settings)) for one in current]
    if save is not None:
        if len(set(files)) < len(files):
            raise InputError("Studies with the same design and SNR need a folder each.")
        try:
            Path(save).mkdir(exist_ok=True)
        except OSError as error:
            raise InputError(
                f"{save} must be a folder for the studies: {error.strerror}."
            ) from None
    # A file that holds another study is refused before any work is done.
    current = [_resumed(study, file) for study, file in zip(current, files, strict=True)]

    def publish(place: int, study: Study) -> None:
        current[place] = study
        if progress is not None:
            progress(tuple(current))

    for place, file in enumerate(files):
        report = partial(publish, place)
        run_study(current[place], save=file, jobs=jobs, cluster=cluster, progress=report, stop=stop)
    return tuple(current)


def _as_study(study: object) -> Study:
    if not isinstance(study, StudySettings | Study):
        raise InputError(f"run_study needs StudySettings or a Study; got {study!r}.")
    return Study(study) if isinstance(study, StudySettings) else study


def _with(study: Study, *more: Replication) -> Study:
    by_index = {one.index: one for one in (*study.replications, *more)}
    return replace(study, replications=tuple(by_index[index] for index in sorted(by_index)))


def _resumed(study: Study, path: str | os.PathLike[str] | None) -> Study:
    """Take over a file's replications. Only their number may differ, and it never falls."""
    if path is None or not Path(path).exists():
        return study
    saved = load_study(path)
    ours, theirs = asdict(study.settings), asdict(saved.settings)
    for name in ours:
        if name != "replications" and ours[name] != theirs[name]:
            raise InputError(
                f"{path} holds another study: its {name} is {theirs[name]}, not {ours[name]}. "
                "Save to a new file."
            )
    count = max([study.settings.replications, *(one.index + 1 for one in saved.replications)])
    longer = replace(study, settings=replace(study.settings, replications=count))
    return _with(longer, *saved.replications)
