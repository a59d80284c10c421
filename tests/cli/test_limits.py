"""Time limits and crashes. Work that would never end stands in for a clock."""

import json
import os
import signal
import subprocess
import sys

import psutil
import pytest

import cbnio
from cbnio.cli import arguments
from cbnio.core import runtime
from cbnio.core.runtime import Deadline, OutOfTime, check_time
from tests.support.environment import MODELS

GENES = MODELS / "dna_damage.bnet"
TIMED = [
    ["minimize"],
    ["minimize", "--all"],
    ["minimize", "--tradeoff"],
    ["orbits"],
    ["steer", "--state", "Apoptosis=1"],
]
needs_fork = pytest.mark.skipif(not hasattr(os, "fork"), reason="needs a supervisor")


def failing_with(error):
    def fail(*_):
        raise error

    return fail


@pytest.fixture
def no_overtime(monkeypatch):
    monkeypatch.setattr(runtime, "OVERTIME", 0)


def pigeonhole(holes=14):
    """Always 0, which takes a SAT solver hours to prove."""
    pigeons = range(holes + 1)
    housed = [" | ".join(f"p{p}_{h}" for h in range(holes)) for p in pigeons]
    apart = [f"!p{p}_{h} | !p{q}_{h}" for h in range(holes) for p in pigeons for q in range(p)]
    return " & ".join(f"({clause})" for clause in housed + apart)


@pytest.mark.usefixtures("no_overtime")
def test_a_deadline_binds_the_work_in_its_block_only():
    with Deadline(0), Deadline(None):
        for check in (check_time, Deadline().check):
            with pytest.raises(OutOfTime):
                check()
        with runtime.delivering():
            check_time()
    check_time()


@pytest.mark.usefixtures("no_overtime")
def test_minimize_claims_nothing_about_a_rule_that_it_cannot_decide(cli, tmp_path):
    model = cbnio.Model.from_rules({"y": pigeonhole()})
    best = cbnio.minimize(model, time_limit=0.3)
    assert (best.controls, best.lower_bound, best.stopped_by) == (model.nodes, 0, "time limit")
    assert not best.optimal
    assert not cbnio.minimum_sets(model, time_limit=0).complete
    assert not cbnio.tradeoff(model, time_limit=0).complete
    cbnio.write(model, path := tmp_path / "hard.bnet")
    for mode in ([], ["--all"], ["--tradeoff"]):
        assert "Not proved" in cli("minimize", path, "--time-limit", 0, *mode).out
        limited = cli("minimize", path, "--time-limit", 0, "--forbid", "y", *mode)
        assert (limited.status, limited.out[:8]) == (3, "unknown:")


@pytest.mark.parametrize("command", TIMED, ids=" ".join)
def test_an_unknown_has_the_keys_of_an_answer(cli, command, monkeypatch):
    answer = cli(*command, GENES, "--json").json
    monkeypatch.setattr(arguments.ModelFile, "read_from", failing_with(OutOfTime()))
    stopped = cli(*command, GENES, "--json")
    assert (stopped.status, stopped.json["verdict"]) == (3, "unknown")
    assert stopped.json.keys() >= answer.keys()


@pytest.mark.parametrize(
    ("error", "words"),
    [
        (MemoryError(), "ran out of memory"),
        (RecursionError("too\ndeep"), "RecursionError: too deep"),
        (EOFError(), "(EOFError)"),
        (type("PanicException", (BaseException,), {})("in Rust"), "PanicException: in Rust"),
    ],
)
def test_an_internal_error_is_one_message(cli, error, words, monkeypatch):
    monkeypatch.setattr(arguments.ModelFile, "read_from", failing_with(error))
    status, out, err = cli("check", GENES)
    assert (status, out, len(err.splitlines())) == (2, "", 1)
    assert words in err


def start(reading, *command):
    """The real command, with this expression in place of reading the model."""
    script = f"""
import ctypes, os, signal, time
from cbnio.cli import arguments, main, time_limit
signal.signal(signal.SIGINT, signal.default_int_handler)
time_limit.OVERTIME = 0
hang = lambda: ctypes.PyDLL(None).sleep(600)  # native code that keeps the interpreter's lock
arguments.ModelFile.read_from = lambda *_: {reading}
main()
"""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen([sys.executable, "-c", script, *map(str, command)], **pipes)


@needs_fork
def test_native_code_is_stopped_at_the_limit():
    process = start("hang()", "orbits", GENES, "--time-limit", 0, "--json")
    out, err = process.communicate(timeout=60)
    assert (process.returncode, json.loads(out)["complete"], err) == (3, False, "")


@needs_fork
def test_an_answer_that_has_begun_is_not_cut_off():
    reading = "(print('begun', flush=True), time.sleep(0.8), os._exit(0))"
    process = start(reading, "orbits", GENES, "--time-limit", 0)
    assert (*process.communicate(timeout=60), process.returncode) == ("begun\n", "", 0)


@needs_fork
@pytest.mark.parametrize("crash", ["os.kill(os.getpid(), 9)", "ctypes.CDLL(None).exit(1)"])
def test_a_native_crash_is_one_message(crash):
    process = start(crash, "check", GENES)
    out, err = process.communicate(timeout=60)
    assert (process.returncode, out, len(err.splitlines())) == (2, "", 1)
    assert "memory" in err


@needs_fork
@pytest.mark.parametrize(("name", "status"), [("SIGINT", 130), ("SIGKILL", -9)])
def test_a_signal_to_the_command_reaches_its_work(name, status):
    process = start("(print(os.getpid(), flush=True), time.sleep(600))", "check", GENES)
    work = psutil.Process(int(process.stdout.readline()))
    assert work.ppid() == process.pid
    process.send_signal(getattr(signal, name))
    process.communicate(timeout=60)  # the pipes close only when the work has ended too
    assert process.returncode == status


@pytest.mark.usefixtures("no_overtime")
def test_an_answer_in_hand_is_written_however_late(tmp_path):
    model = cbnio.Model.from_rules({"late": "a & b & !c | !a & c & d | !b & !d & late"})
    with Deadline(0):
        cbnio.write(model, tmp_path / "late.sbml")
    assert cbnio.read(tmp_path / "late.sbml").nodes == model.nodes
