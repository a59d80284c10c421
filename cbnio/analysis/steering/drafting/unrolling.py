"""The three-valued run as a SAT problem, with the schedule left free (R5).

Frame k holds a literal for each fact, "this node surely has this value", k steps before arrival.
Frames grow backwards from the target and hold only the facts that can help it, so one solver
serves every horizon.
"""

from collections.abc import Collection

from cbnio.analysis.engines.clauses import Fact, RuleClauses, equality
from cbnio.analysis.steering.proving.three_valued import longest_loop
from cbnio.analysis.steering.question import Problem
from cbnio.analysis.steering.targets import Draft, LastingTarget, OrbitTarget, StateTarget
from cbnio.core.logic.sat import Solver

_MOST_PHASE_CLAUSES = 300_000

_Frame = dict[Fact, int]


class Unrolling:
    """``controls`` are controls for certain. Each of ``optional`` is one if its selector holds."""

    def __init__(
        self,
        problem: Problem,
        solver: Solver,
        controls: Collection[int],
        optional: Collection[int] = (),
    ) -> None:
        model, target = problem.model, problem.target
        self.solver = solver
        self._start = problem.start
        self.clauses = RuleClauses(model, solver)
        self.selectors: dict[int, int] = {}
        """The nodes of a species share one."""
        for control in model.grouped(optional):
            self.selectors |= dict.fromkeys(control.nodes, -solver.variable())
        self.inputs: dict[int, list[int]] = {node: [] for node in controls}
        """For each certain control, the variable for its value in each frame."""
        self._limited = {c: problem.levels(c) for c in problem.limited([*controls, *optional])}
        self._values: dict[int, list[int]] = {n: [] for c in self._limited for n in c.nodes}
        self._values |= self.inputs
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
        """The assumption that the run starts at most this many steps before arrival."""
        while len(self._frames) <= steps:
            self._explain_oldest_frame()
        if not self._start.is_limited:
            return self._starts_at(steps)  # A run from every state can always begin earlier.
        some = -self.solver.variable()
        self.solver.add([-some, *map(self._starts_at, range(steps + 1))])
        return some

    def _starts_at(self, back: int) -> int:
        if back not in self._starts:
            start = self._starts[back] = -self.solver.variable()
            for (node, value), literal in self._frames[back].items():
                if node not in self.inputs and self._start.values.get(node) != value:
                    held = [self.selectors[node]] if node in self.selectors else []
                    self.solver.add([-start, -literal, *held])
        return self._starts[back]

    def all_constant(self) -> int:
        """The assumption that every control keeps one value through the frames so far."""
        solver = self.solver
        constant = -solver.variable()
        for values in self._values.values():
            solver.add([-constant, equality(solver, values[:-1], values[1:])])
        held = dict(zip(self.selectors, solver.variables(len(self.selectors)), strict=True))
        for frame in self._frames:
            for (node, value), literal in frame.items():
                if node in held and node not in self._values:
                    level = held[node] if value else -held[node]
                    solver.add([-constant, -self.selectors[node], -literal, level])
        return constant

    def draft(self, steps: int) -> Draft:
        """The schedule in the solver's last solution."""
        holds = self.solver.holds
        if self._start.is_limited:
            steps = next(back for back in range(steps + 1) if holds(self._starts[back]))
        rows = {}
        for node in (*self.inputs, *(n for n, chosen in self.selectors.items() if holds(chosen))):
            if node in self._values:
                rows[node] = self.solver.values(self._values[node][steps::-1])
            else:
                frames = self._frames[steps::-1]
                rows[node] = [int((node, 1) in f and holds(f[node, 1])) for f in frames]
        goal = dict(fact for fact, literal in self._frames[0].items() if holds(literal))
        return Draft(rows, steps, goal, "search")

    def _add_frame(self) -> None:
        self.solver.deadline.check()
        self._frames.append({})
        for values in self._values.values():
            values.append(self.solver.variable())
        for control, levels in self._limited.items():
            ways = self.solver.variables(len(levels))
            self.solver.add(ways)
            for way, level in zip(ways, levels, strict=True):
                for node, value in control.at(level).items():
                    self.solver.add([-way, self._values[node][-1] * (2 * value - 1)])

    def _literal(self, back: int, fact: Fact) -> int:
        frame = self._frames[back]
        if fact not in frame:
            node, value = fact
            # Negative, because the solver tries "true" first and most facts are not needed.
            frame[fact] = literal = -self.solver.variable()
            if node in self._values:
                variable = self._values[node][back]
                free = [-self.selectors[node]] if node in self.selectors else []
                self.solver.add([-literal, *free, variable if value else -variable])
            if node not in self.inputs and (node, 1 - value) in frame:
                self.solver.add([-literal, -frame[node, 1 - value]])
        return frame[fact]

    def _explain_oldest_frame(self) -> None:
        back = len(self._frames)
        self._add_frame()
        started = [self._starts_at(back - 1)] if self._start.is_limited else []
        for fact, literal in self._frames[back - 1].items():
            if fact[0] in self.inputs:
                continue
            premise = literal
            excuses = [*started, self.selectors[fact[0]]] if fact[0] in self.selectors else started
            if excuses:
                premise = -self.solver.variable()
                self.solver.add([-literal, *excuses, premise])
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
        loops = self.solver.variables(longest_loop(target))
        self.solver.add(loops)
        for loop in loops:
            self.solver.deadline.check()
            self.solver.extend([earlier[fact]] for fact in target.values.items())
            later = {fact: -self.solver.variable() for fact in facts}
            for fact, literal in later.items():
                self.clauses.require(literal, fact, [earlier[c] for c in self.clauses.causes(fact)])
                self.solver.add([-loop, -first[fact], literal])
            earlier = later
