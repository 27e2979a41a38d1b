"""The problems that the benchmarks solve. Real responses are scaled to unit norm."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

import ddsviz
from ddsviz.data.generators import reference_delta, type_synth
from ddsviz.types import Floats


@dataclass(frozen=True)
class Instance:
    name: str
    X: Floats
    y: Floats
    delta: float
    box: float

    def fit(self, **options: object) -> ddsviz.L0Fit:
        return ddsviz.fit_l0(self.X, self.y, self.delta, **{"box": self.box} | options)


def real(name: str, data: ddsviz.Dataset, delta: float, box: float = 1.0) -> Instance:
    y = data.y.to_numpy() - data.y.mean()
    return Instance(f"{name}, δ = {delta:g}", data.X.to_numpy(), y / np.linalg.norm(y), delta, box)


def diabetes64(delta: float) -> Instance:
    return real("diabetes-64", ddsviz.load_sample("diabetes64"), delta)


def from_file(folder: Path, file: str, target: str, delta: float, box: float = 1.0) -> Instance:
    data = ddsviz.prepare(ddsviz.read_table(folder / file), target)
    return real(Path(file).stem, data, delta, box)


def synthetic(n: int, p: int, k: int, rho: float, snr: float, seed: int) -> Instance:
    """Type-Synth at δ̄, the δ at which the true coefficients are just feasible."""
    data = type_synth(n, p, k, rho, snr, seed)
    name = f"synthetic, k = {k}, ρ = {rho:g}, SNR {snr:g}"
    return Instance(name, data.X.to_numpy(), data.y.to_numpy(), reference_delta(data), 1.5)


def khan(genes: int) -> Instance:
    data = ddsviz.load_sample("khan")
    name = f"Khan, first {genes} genes, planted response"
    return Instance(
        name, data.X.to_numpy()[:, :genes], data.y.to_numpy(), reference_delta(data), 1.5
    )
