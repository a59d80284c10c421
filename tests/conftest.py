import json
from typing import NamedTuple

import pytest
from click.testing import CliRunner
from hypothesis import settings

import cbnio
from cbnio.cli.app import cli as command_group
from tests.support.environment import MODELS, need_corpus

settings.register_profile("seeded", derandomize=True, database=None, deadline=None)
settings.load_profile("seeded")


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def cli():
    """Run a command in this process. A traceback fails the test."""

    def run(*arguments, stdin=None):
        result = CliRunner().invoke(
            command_group, list(map(str, arguments)), input=stdin, catch_exceptions=False
        )
        return Outcome(result.exit_code, result.stdout, result.stderr)

    return run


@pytest.fixture
def corpus():
    return need_corpus()


@pytest.fixture
def two_cycles():
    return cbnio.read(MODELS / "two_cycles.bnet")
