"""The three-valued run as a SAT problem, with the schedule left free (R5).

Frame k holds a literal for each fact, "this node surely has this value", k steps before arrival.
Frames grow backwards from the target and hold only the facts that can help it, so one solver
serves every horizon.
"""

from collections.abc import Collection, Iterable

from cbnio.analysis.engines.clauses import Fact, RuleClauses, equality
from cbnio.analysis.steering.proving.three_valued import LONGEST_LOOP
from cbnio.analysis.steering.targets import Draft, LastingTarget, OrbitTarget, StateTarget, Target
from cbnio.core.logic.sat import Solver
from cbnio.core.model import Model

_MOST_PHASE_CLAUSES = 300_000

_Frame = dict[Fact, int]


class Unrolling:
    """``controls`` are controls for certain. Each of ``optional`` is one if its selector holds."""

    def __init__(
        self,
        model: Model,
        target: Target,
        solver: Solver,
        controls: Iterable[int],
        optional: Iterable[int] = (),
    ) -> None:
        self.solver = solver
        self.clauses = RuleClauses(model, solver)
        self.selectors = {node: -solver.variable() for node in optional}
        self.inputs: dict[int, list[int]] = {node: [] for node in controls}
        """For each certain control, the variable for its value in each frame."""
        self.covers_target = True
        """False if an orbit is too long for every state of it to count as arrival."""
        self._frames: list[_Frame] = []
        self._starts: dict[int, int] = {}
        self._add_frame()
        if isinstance(target, StateTarget):
            solver.extend([self._literal(0, fact)] for fact in target.values.items())
        elif isinstance(target, OrbitTarget):
            self._end_on_orbit(target, len(model.nodes))
        else:
            self._end_in_loop(target, sorted(model.wiring.ancestors(target.values)))

    def within(self, steps: int) -> int:
        """The assumption that nothing is known this many steps before arrival."""
        while len(self._frames) <= steps:
            self._explain_oldest_frame()
        if steps not in self._starts:
            start = self._starts[steps] = -self.solver.variable()
            for (node, _), literal in self._frames[steps].items():
                if node in self.selectors:
                    self.solver.add([-start, -literal, self.selectors[node]])
                elif node not in self.inputs:
                    self.solver.add([-start, -literal])
        return self._starts[steps]

    def all_constant(self) -> int:
        """The assumption that every control keeps one value through the frames so far."""
        solver = self.solver
        constant = -solver.variable()
        for values in self.inputs.values():
            solver.add([-constant, equality(solver, values[:-1], values[1:])])
        held = dict(zip(self.selectors, solver.variables(len(self.selectors)), strict=True))
        for frame in self._frames:
            for (node, value), literal in frame.items():
                if node in held:
                    level = held[node] if value else -held[node]
                    solver.add([-constant, -self.selectors[node], -literal, level])
        return constant

    def draft(self, steps: int) -> Draft:
        """The schedule in the solver's last solution."""
        holds = self.solver.holds
        rows = {node: self.solver.values(values[steps::-1]) for node, values in self.inputs.items()}
        for node, selector in self.selectors.items():
            if holds(selector):
                frames = self._frames[steps::-1]
                rows[node] = [int((node, 1) in f and holds(f[node, 1])) for f in frames]
        goal = dict(fact for fact, literal in self._frames[0].items() if holds(literal))
        return Draft(rows, steps, goal, "search")

    def _add_frame(self) -> None:
        self.solver.deadline.check()
        self._frames.append({})
        for values in self.inputs.values():
            values.append(self.solver.variable())

    def _literal(self, back: int, fact: Fact) -> int:
        frame = self._frames[back]
        if fact not in frame:
            node, value = fact
            # Negative, because the solver tries "true" first and most facts are not needed.
            frame[fact] = literal = -self.solver.variable()
            if node in self.inputs:
                variable = self.inputs[node][back]
                self.solver.add([-literal, variable if value else -variable])
            elif (node, 1 - value) in frame:
                self.solver.add([-literal, -frame[node, 1 - value]])
        return frame[fact]

    def _explain_oldest_frame(self) -> None:
        back = len(self._frames)
        self._add_frame()
        for fact, literal in self._frames[back - 1].items():
            if fact[0] in self.inputs:
                continue
            premise = literal
            if fact[0] in self.selectors:
                premise = -self.solver.variable()
                self.solver.add([-literal, self.selectors[fact[0]], premise])
            causes = [self._literal(back, cause) for cause in self.clauses.causes(fact)]
            self.clauses.require(premise, fact, causes)

    def _end_on_orbit(self, target: OrbitTarget, size: int) -> None:
        states = target.orbit.states[: 1 + _MOST_PHASE_CLAUSES // size]
        self.covers_target = len(states) == target.orbit.size
        phases = self.solver.variables(len(states))
        self.solver.add(phases)
        for phase, state in zip(phases, states, strict=True):
            for fact in enumerate(map(int, state)):
                self.solver.add([-phase, self._literal(0, fact)])

    def _end_in_loop(self, target: LastingTarget, nodes: Collection[int]) -> None:
        """After release the facts at arrival come back, and the target holds all the way."""
        facts = [(node, value) for node in nodes for value in (0, 1)]
        first = earlier = {fact: self._literal(0, fact) for fact in facts}
        loops = self.solver.variables(max(LONGEST_LOOP, target.orbit.size))
        self.solver.add(loops)
        for loop in loops:
            self.solver.deadline.check()
            self.solver.extend([earlier[fact]] for fact in target.values.items())
            later = {fact: -self.solver.variable() for fact in facts}
            for fact, literal in later.items():
                self.clauses.require(literal, fact, [earlier[c] for c in self.clauses.causes(fact)])
                self.solver.add([-loop, -first[fact], literal])
            earlier = later
