"""The paper's statistical experiments, each as the settings of one study for each design."""

from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from ddsviz.core.checks import check_option
from ddsviz.stats.study.settings import CustomDesign, StudySettings


class Preset(NamedTuple):
    """`label` has plain words first, and `shows` is a sentence on what to look for."""

    label: str
    shows: str
    studies: tuple[StudySettings, ...]


_study = partial(StudySettings, redraw_x=True, extend_grid=True)
_AGAINST_L1 = ("L0-DS", "L0-DS-Pol", "L1-DS", "L1-DS-Pol", "Warm-Paper", "Lasso")
_AGAINST_MCP = ("L0-DS", "L0-DS-Pol", "MCP", "Best subset")
_MIPGO_DESIGNS = (
    CustomDesign(100, 200, 20, 0.0),
    CustomDesign(100, 200, 10, 0.7),
    CustomDesign(300, 600, 20, 0.7),
    CustomDesign(300, 1000, 25, 0.7),
)
PRESETS = {
    "opposed": Preset(
        "Two opposed signals (Example D)",
        "Two of 300 columns matter: they are correlated, and pull in opposite directions. Which "
        "methods find just those?",
        (_study(design="D", methods=_AGAINST_L1),),
    ),
    "l1": Preset(
        "ℓ0 against ℓ1, on three designs (Figure 5)",
        "The paper's main comparison, on independent, correlated and opposed columns.",
        tuple(_study(design=design, methods=_AGAINST_L1) for design in "ACD"),
    ),
    "mcp": Preset(
        "ℓ0 against MCP and best subset (Table 3)",
        "Rivals that do not shrink large coefficients either, on the paper's four designs. MCP is "
        "fitted by a local solver, not by the paper's MIPGO, and best subset by a heuristic.",
        tuple(_study(design=one, methods=_AGAINST_MCP, grid_size=20) for one in _MIPGO_DESIGNS),
    ),
    "noise": Preset(
        "Four designs, two noise levels (Tables 4 and 5)",
        "The paper's whole comparison of ℓ0 with ℓ1: Examples A to D, at SNR 3 and 10.",
        tuple(
            _study(design=design, snr=snr, methods=_AGAINST_L1)
            for design in "ABCD"
            for snr in (3, 10)
        ),
    ),
}


def preset_studies(name: str, **changes: Any) -> tuple[StudySettings, ...]:
    """Give the settings of one of the paper's experiments. Each redraws X and extends its grid.

    Parameters
    ----------
    name : {"opposed", "l1", "mcp", "noise"}
        Example D; Figure 5; Table 3, against MCP and best subset; or Tables 4 and 5.
    changes
        Keywords of `StudySettings`, to apply to every study.

    Returns
    -------
    tuple of StudySettings
        One for each design, to pass to `run_study`.

    Examples
    --------
    >>> import ddsviz
    >>> [settings.design.p for settings in ddsviz.preset_studies("mcp", time_limit=1)]
    [200, 200, 600, 1000]
    """
    studies = PRESETS[check_option(name, PRESETS, "preset")].studies
    return tuple(dict.fromkeys(replace(settings, **changes) for settings in studies))
