"""Slow, plain answers to compare cbnio with. Nothing here uses cbnio."""

import itertools
import re

import networkx

_PRECEDENCE = {"(": 0, "|": 1, "&": 2, "!": 3}


def _postfix(text):
    output, operators = [], []
    for token in re.findall(r"\w+|\S", text):
        if token in "(!":
            operators.append(token)
        elif token in ")&|":
            while operators and _PRECEDENCE[operators[-1]] >= _PRECEDENCE.get(token, 1):
                output.append(operators.pop())
            if token == ")":
                operators.pop()
            else:
                operators.append(token)
        else:
            output.append(token)
    return output + operators[::-1]


class Network:
    """Rules in `&`, `|` and `!`. A value is a bit mask, so many runs can go at once."""

    def __init__(self, rules):
        self.programs = {node: _postfix(text) for node, text in rules.items()}
        for program in list(self.programs.values()):
            for token in program:
                if token not in ("&", "|", "!", "0", "1"):
                    self.programs.setdefault(token, [token])
        self.nodes = list(self.programs)

    @classmethod
    def from_bnet(cls, path):
        lines = [line for line in path.read_text().splitlines() if line and line[0] != "#"]
        return cls(dict(map(str.strip, line.split(",")) for line in lines[1:]))

    def value(self, node, values, lanes=1):
        stack = []
        for token in self.programs[node]:
            if token == "&":
                stack.append(stack.pop() & stack.pop())
            elif token == "|":
                stack.append(stack.pop() | stack.pop())
            elif token == "!":
                stack.append(lanes ^ stack.pop())
            else:
                stack.append(int(token) * lanes if token in "01" else values[token])
        return stack[0]

    def run(self, values, schedule, lanes=1):
        """The values at t = 0, 1, 2…, with the controls released after the schedule."""
        for time in itertools.count():
            values = values | {
                n: row[time] * lanes for n, row in schedule.items() if time < len(row)
            }
            yield values
            values = {node: self.value(node, values, lanes) for node in self.nodes}

    def orbit_of(self, state):
        """The states, as bit strings, of the orbit that a state leads to."""
        seen = {}
        for values in self.run(dict(zip(self.nodes, map(int, state), strict=True)), {}):
            state = "".join(str(values[node]) for node in self.nodes)
            if state in seen:
                return list(seen)[seen[state] :]
            seen[state] = len(seen)
        raise AssertionError


class StateSpace:
    """Every state of a small network, as a bit string."""

    def __init__(self, rules):
        self.network = Network(rules)
        self.nodes = self.network.nodes
        self.states = ["".join(bits) for bits in itertools.product("01", repeat=len(self.nodes))]
        self.next = {}
        for state in self.states:
            values = dict(zip(self.nodes, map(int, state), strict=True))
            self.next[state] = "".join(str(self.network.value(n, values)) for n in self.nodes)
        self.ends_in = {state: self._orbit_of(state) for state in self.states}
        self.orbits = set(self.ends_in.values())

    def _orbit_of(self, state):
        path = []
        while state not in path:
            path.append(state)
            state = self.next[state]
        return frozenset(path[path.index(state) :])

    def forced(self, state, values):
        return "".join(str(values.get(n, bit)) for n, bit in zip(self.nodes, state, strict=True))

    def matches(self, state, values):
        return self.forced(state, values) == state

    def choices(self, controls):
        combinations = itertools.product((0, 1), repeat=len(controls))
        return [dict(zip(controls, bits, strict=True)) for bits in combinations]

    def reachable(self, start, controls):
        choices = self.choices(controls)
        queue = list({self.forced(start, choice) for choice in choices})
        found, expanded = set(queue), set()
        for state in queue:
            after = self.forced(self.next[state], choices[0])
            if after not in expanded:
                expanded.add(after)
                new = {self.forced(after, choice) for choice in choices} - found
                found |= new
                queue += new
        return found

    def possible(self, schedule, time):
        """The states that some initial state has at this time."""
        states = set(self.states)
        for now in range(time + 1):
            row = {name: values[now] for name, values in schedule.items() if now < len(values)}
            states = {self.forced(self.next[s] if now else s, row) for s in states}
        return states

    def earliest(self, controls, goal):
        """The first time at which one schedule puts every initial state into `goal`, or None."""
        choices = self.choices(controls)
        layer, seen = {frozenset(self.states)}, set()
        for time in itertools.count():
            layer = {frozenset(self.forced(s, c) for s in some) for some in layer for c in choices}
            if any(states <= goal for states in layer):
                return time
            layer -= seen
            seen |= layer
            if not layer:
                return None
            layer = {frozenset(self.next[state] for state in states) for states in layer}
        raise AssertionError


def random_conjunctive(rng, size):
    """Connected or not, with inputs and constants."""
    nodes = [f"n{number}" for number in range(size)]
    rules = {}
    for node in nodes:
        count = min(size, rng.choice([0, 1, 1, 1, 1, 1, 2, 2, 2, 3]))
        rules[node] = node if rng.random() < 0.1 else " & ".join(rng.sample(nodes, count)) or "1"
    return rules


def random_strongly_connected(rng, period, size):
    """Conjunctive, with every cycle length a multiple of `period`."""
    walk = [f"n{layer}_{rng.randrange(size)}" for _ in range(size + 1) for layer in range(period)]
    regulators = {node: set() for node in rng.sample(walk, len(walk))}
    for source, target in zip(walk, walk[1:] + walk[:1], strict=True):
        regulators[target].add(source)
    return {node: " & ".join(sorted(sources)) for node, sources in regulators.items()}


def random_rule(rng, names, leaves):
    parts = [rng.choice(["", "", "!"]) + rng.choice(names) for _ in range(leaves)]
    while len(parts) > 1:
        joined = f"({parts.pop()} {rng.choice('&|')} {parts.pop()})"
        parts.insert(rng.randint(0, len(parts)), rng.choice(["", "", "", "!"]) + joined)
    return parts[0] if parts else rng.choice("01")


def random_network(rng, size):
    nodes = [f"n{number}" for number in range(size)]
    return {
        node: node
        if rng.random() < 0.1
        else random_rule(rng, nodes, rng.choice([0, *[1, 2, 3, 5] * 4]))
        for node in nodes
    }


def random_subset(rng, items, share=0.4):
    return [item for item in rng.sample(list(items), len(items)) if rng.random() < share]


def asynchronous_moves(space, held=()):
    """For each state, those that one update of a node that is not held leads to."""
    free = [number for number, node in enumerate(space.nodes) if node not in held]
    return {
        state: {state[:n] + after[n] + state[n + 1 :] for n in free if after[n] != state[n]}
        for state, after in space.next.items()
    }


def asynchronous_attractors(space, held=()):
    """The sets of states that reach each other and nothing else."""
    graph = networkx.condensation(networkx.DiGraph(asynchronous_moves(space, held)))
    return {frozenset(graph.nodes[n]["members"]) for n in graph if not graph.out_degree(n)}


def flipped(rules, nodes):
    """The same network, with these nodes standing for their negations."""

    def respelled(text):
        return re.sub(r"\w+", lambda name: f"(!{name[0]})" if name[0] in nodes else name[0], text)

    return {n: f"{'!' * (n in nodes)}({respelled(text)})" for n, text in rules.items()}
