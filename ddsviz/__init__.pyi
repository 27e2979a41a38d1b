# The public names. Editors read this file, and so does __init__.py. `X as X` marks an export.
# ruff: noqa: I001
from typing import TYPE_CHECKING

if TYPE_CHECKING:  # These modules import the package in turn; mypy breaks such cycles here.
    from .core.claims import Reason as Reason, Status as Status
    from .core.errors import DdsvizError as DdsvizError, InfeasibleError as InfeasibleError
    from .core.errors import InputError as InputError, ProofError as ProofError
    from .core.errors import SolverError as SolverError
    from .core.problem import delta_max as delta_max
    from .core.results import L0Fit as L0Fit, L0Path as L0Path, L1Fit as L1Fit, L1Path as L1Path
    from .core.results import LinearModel as LinearModel, PathStep as PathStep, Progress as Progress
    from .data.dataset import Dataset as Dataset
    from .data.prepare.plan import Preparation as Preparation
    from .data.prepare.preparation import prepare as prepare
    from .data.prepare.raw_column import RawColumn as RawColumn
    from .data.prepare.reading import Reading as Reading
    from .data.prepare.recipe import Recipe as Recipe
    from .data.read.reader import read_table as read_table
    from .data.read.table import ReadOptions as ReadOptions, Spelling as Spelling, Table as Table
    from .data.samples import load_sample as load_sample
    from .fitting.l0 import fit_l0 as fit_l0
    from .fitting.l0_path import fit_l0_size as fit_l0_size, l0_path as l0_path
    from .fitting.l1 import fit_l1 as fit_l1, l1_path as l1_path
    from .fitting.milo_file import export_milo as export_milo
    from .fitting.paper import HeuristicFit as HeuristicFit, fit_admm as fit_admm
    from .fitting.paper import fit_hybrid as fit_hybrid, fit_reweighted as fit_reweighted
    from .fitting.polish import polish as polish
    from .output.export.analysis import Analysis as Analysis
    from .output.export.predictions import Predictions as Predictions
    from .output.export.archive import load_analysis as load_analysis
    from .output.export.archive import save_analysis as save_analysis
    from .output.report.page import html_report as html_report
    from .proofs.check import Verified as Verified, verify_proof as verify_proof
    from .proofs.proof import Proof as Proof, load_proof as load_proof
    from .stats.estimators import DantzigSelector as DantzigSelector
    from .stats.estimators import DiscreteDantzigSelector as DiscreteDantzigSelector
    from .stats.estimators import DiscreteDantzigSelectorCV as DiscreteDantzigSelectorCV
    from .stats.final import FinalModel as FinalModel
    from .stats.selection.alternatives import Alternatives as Alternatives
    from .stats.selection.alternatives import equally_small_models as equally_small_models
    from .stats.selection.candidates import MethodPaths as MethodPaths
    from .stats.selection.choice import Choice as Choice
    from .stats.selection.cross_validation import cross_validate as cross_validate
    from .stats.selection.frequency import SelectionFrequency as SelectionFrequency
    from .stats.selection.resampling import selection_frequency as selection_frequency
    from .stats.selection.indispensable import Role as Role, Roles as Roles
    from .stats.selection.indispensable import indispensable_variables as indispensable_variables
    from .stats.selection.questions import FeasibleModel as FeasibleModel
    from .stats.selection.results import CrossValidation as CrossValidation
    from .stats.selection.settings import ValidationSettings as ValidationSettings
    from .stats.subsets import SubsetFit as SubsetFit
    from .stats.study.presets import preset_studies as preset_studies
    from .stats.study.results import Replication as Replication, Score as Score, Study as Study
    from .stats.study.runner import run_studies as run_studies, run_study as run_study
    from .stats.study.settings import CustomDesign as CustomDesign, StudySettings as StudySettings
    from .stats.study.storage import load_study as load_study
    from .stats.theory.eigenvalue import SparseEigenvalue as SparseEigenvalue
    from .stats.theory.eigenvalue import sparse_eigenvalue as sparse_eigenvalue
    from .stats.theory.noise import NoiseEstimate as NoiseEstimate, estimate_sigma as estimate_sigma
    from .stats.theory.noise import theorem_delta as theorem_delta
    from .stats.theory.noise import theorem_probability as theorem_probability

__version__: str
