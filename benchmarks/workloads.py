"""One timed piece of work, in a process of its own. Prints its seconds, without imports.

Usage: python benchmarks/workloads.py NAME ARGUMENT...
"""

import json
import random
import sys
import threading
import time
import warnings
from pathlib import Path


def cbnio_check(*paths):
    from cbnio import check, read

    return lambda: [check(read(path)).conjunctive for path in paths]


def aeon_check(*paths):
    from biodivine_aeon import BooleanNetwork

    def work():
        for path in paths:
            BooleanNetwork.from_file(path).infer_valid_graph()

    def with_a_deep_stack():
        threading.stack_size(2**29)  # its parser recurses on the deepest published rule
        thread = threading.Thread(target=work)
        thread.start()
        thread.join()

    return with_a_deep_stack


def cbnio_read(*paths):
    from cbnio import read

    return lambda: [len(read(path).nodes) for path in paths]


def libsbml_read(*paths):
    import libsbml

    return lambda: [libsbml.readSBMLFromFile(path).getLevel() for path in paths]


def main_job(model_file, controls_file):
    """Read, check, decide, steer to a random state, and write SBML, .bnet and the schedule."""
    from cbnio import check, controllability, read, steer, write

    controls = Path(controls_file).read_text().split()
    outputs = [Path(model_file).with_name(name) for name in ("c.sbml", "c.bnet", "inputs.csv")]

    def work():
        model = read(model_file)
        assert check(model).conjunctive
        assert controllability(model, controls).state.verdict == "yes"
        state = "".join(random.Random(0).choices("01", k=len(model.nodes)))
        write(steer(model, controls, state=state), *outputs)

    return work


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    work = globals()[sys.argv[1]](*sys.argv[2:])
    start = time.perf_counter()
    work()
    print(json.dumps(time.perf_counter() - start))
