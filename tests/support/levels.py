"""Small multi-valued models, and their dynamics worked out on levels. Only `read` uses cbnio."""

import io
import itertools

import cbnio
from tests.support.sbml import document, species, transition


class LevelNetwork:
    """Each species moves one level toward a target, which a table over two regulators gives."""

    def __init__(self, rng, size):
        self.tops = {f"s{n}": rng.choice([1, 2, 2, 3]) if n else 2 for n in range(size)}
        self.tables = {}
        for name, top in self.tops.items():
            if not self.tables or rng.random() > 0.25:
                regulators = rng.sample(list(self.tops), min(2, size))
                rows = itertools.product(*(range(self.tops[r] + 1) for r in regulators))
                self.tables[name] = regulators, {row: rng.randint(0, top) for row in rows}
        self.states = list(itertools.product(*(range(top + 1) for top in self.tops.values())))

    def read(self):
        transitions = []
        for name, (regulators, table) in self.tables.items():
            terms = [
                (level, ("and", *(("eq", r, v) for r, v in zip(regulators, row, strict=True))))
                for row, level in table.items()
            ]
            transitions.append(transition(name, *terms))
        declared = [species(name, maxLevel=top) for name, top in self.tops.items()]
        return cbnio.read(io.StringIO(document(declared, *transitions)))

    def next(self, state, held=()):
        now = dict(zip(self.tops, state, strict=True))
        after = dict(now)
        for name, (regulators, table) in self.tables.items():
            target = now[name] if name in held else table[tuple(now[r] for r in regulators)]
            after[name] += (target > now[name]) - (target < now[name])
        return tuple(after.values())

    def moves(self, state, held=()):
        after = self.next(state, held)
        return {(*state[:n], v, *state[n + 1 :]) for n, v in enumerate(after) if v != state[n]}

    def matching(self, levels):
        places = {list(self.tops).index(name): level for name, level in levels.items()}
        return [s for s in self.states if all(s[n] == level for n, level in places.items())]

    def bits(self, state):
        return "".join(
            ("1" * v).ljust(t, "0") for v, t in zip(state, self.tops.values(), strict=True)
        )
