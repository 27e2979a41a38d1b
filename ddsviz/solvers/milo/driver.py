"""The ℓ0 problem on a general MILO solver."""

import math
from importlib.util import find_spec

from ddsviz.core.claims import Reason
from ddsviz.core.errors import InputError, SolverError
from ddsviz.core.options import Options
from ddsviz.core.problem import Problem
from ddsviz.solvers.boxes import outgrown, prove_with_boxes
from ddsviz.solvers.heuristics.paper import offer_warm_start
from ddsviz.solvers.milo.confirm import confirm
from ddsviz.solvers.milo.job import Backend
from ddsviz.solvers.milo.parameters import Parameters
from ddsviz.solvers.milo.rounds import Rounds
from ddsviz.solvers.milo.shape import Shape, choose_shape
from ddsviz.solvers.monitor import Monitor
from ddsviz.solvers.protocol import Solver


class Milo(Solver):
    """Runs the first of its back ends that can take the model."""

    def __init__(self, *backends: Backend) -> None:
        self._backends = backends
        self.label = "MILO, first available" if len(backends) > 1 else backends[0].label

    def installed(self) -> bool:
        return any(find_spec(backend.package) for backend in self._backends)

    def check(self, problem: Problem, options: Options) -> None:
        if problem.groups.largest > 1:
            raise InputError(f'{self.label} cannot count groups of columns. Use solver="builtin".')
        self.choose_backend(choose_shape(problem, options.formulation))

    def choose_backend(self, shape: Shape) -> tuple[Backend, list[str]]:
        """The back end that will run, and a notice for each that it stands in for."""
        refusals: dict[str, str] = {}
        for backend in self._backends:
            if (why := backend.refusal(shape)) is None:
                said = "{} ran instead of {}, because {}."
                return backend, [said.format(backend.label, *one) for one in refusals.items()]
            refusals[backend.label] = why
        causes = " ".join(f"{label} cannot run: {why}." for label, why in refusals.items())
        raise SolverError(f'{causes} Use solver="builtin", or another solver or formulation.')

    def solve(self, monitor: Monitor, options: Options) -> None:
        problem = monitor.problem
        shape = choose_shape(problem, options.formulation)
        backend, notices = self.choose_backend(shape)
        monitor.solver = backend.name
        monitor.notices += notices
        if monitor.should_stop():
            return
        if len(problem.allowed) == len(problem.force_in):
            if not monitor.offer(()):
                monitor.raise_lower(math.inf)
            return
        if options.bounds == "warm_start" and monitor.best is None:
            monitor.notices.append("Bounds from a warm start need one, so Algorithm 3 supplied it.")
            offer_warm_start(monitor, "hybrid")
        parameters = Parameters(monitor, shape, options.bounds, options.tau, backend.full_sos)
        rounds = Rounds(backend, shape, options.threads)

        def prove(box: float) -> bool:
            if monitor.clock.expired():
                return False
            limits = parameters.limits(box)
            monitor.assume(limits.box, limits.assumptions)
            try:
                rounds.prove(monitor, limits)
            except SolverError as error:
                monitor.obstacle = Reason.SOLVER_FAILURE
                monitor.notices.append(f"{error} The best model and bound so far are kept.")
            return monitor.lower > monitor.wanted and limits.box == box and not monitor.found

        # The solver never removes a box: its tolerances are too coarse for what lies outside.
        prove_with_boxes(parameters.choose_box(options.box), monitor, prove, lambda: False)
        # A better model that leaves the warm start's box becomes the warm start.
        while options.bounds == "warm_start" and outgrown(options.box, monitor) and monitor.settled:
            if not prove(float(parameters.choose_box(options.box))):
                break
        confirm(monitor, options, backend.label)
