"""Files that strain time or memory. Each has a node called n0."""

import random

import networks

import cbnio


def names(count):
    return [f"x{number}" for number in range(count)]


def terms(count, variables=120, length=4, negated=0.0):
    chance, pool = random.Random(0), names(variables)
    chosen = (chance.sample(pool, length) for _ in range(count))
    return " | ".join(
        f"({'&'.join('!' * (chance.random() < negated) + name for name in term)})"
        for term in chosen
    )


def rule(text):
    return lambda path: path.write_text(f"targets, factors\nn0, {text()}\n", encoding="utf-8")


def written_out(path):
    rule(lambda: f"maj({', '.join(names(66))})")(path)
    cbnio.write(cbnio.read(path), path)


def tangle(path, size=20_000):
    chance = random.Random(0)
    rules = (
        "n{}, n{} & !n{} | n{} & n{}\n".format(node, *chance.sample(range(size), 4))
        for node in range(size)
    )
    path.write_text("targets, factors\n" + "".join(rules), encoding="utf-8")


DECIDABLE = {
    "30,000 terms over 120 nodes": rule(lambda: terms(30_000)),
    "300,000 terms over 120 nodes": rule(lambda: terms(300_000)),
    "30,000 terms over 30,000 nodes": rule(lambda: terms(30_000, variables=30_000)),
    "a majority of 66, written out": written_out,
}
SLOW = {
    "exactly 100 of 200": rule(lambda: f"sumis({', '.join(names(200))}, 100)"),
    "a rule that is hard for SAT": rule(lambda: terms(2200, variables=500, length=3, negated=0.5)),
    "450,000 terms, 9 MB": rule(lambda: terms(450_000)),
    "20,000 nodes with inhibitions": tangle,
    "270,000 conjunctions, 10 MB": lambda path: networks.write_network(
        networks.random_network(270_000), path
    ),
}


def write_all(folder):
    files = {}
    for title, write in (DECIDABLE | SLOW).items():
        files[title] = folder / f"strain{len(files)}.bnet"
        write(files[title])
    return files
