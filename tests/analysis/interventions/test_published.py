import json

import pytest

import cbnio
from tests.support.environment import classic_model


@pytest.mark.parametrize("update", ["synchronous", "asynchronous"])
@pytest.mark.parametrize("problem", ["S1", "S2", "S4", "M1", "M2", "L1", "L2", "L3"])
def test_the_benchmarks_lists_come_out_exactly(corpus, problem, update):
    path = corpus.parent / "interventions" / f"{problem}.bnet"
    known = json.loads(path.with_suffix(".json").read_text())
    found = cbnio.intervene(path, "p=1", forbid=known["forbid"], update=update, time_limit=None)
    assert found.complete
    assert sorted(sorted(each.items()) for each in found.interventions) == sorted(
        sorted(each.items()) for each in known[update]
    )


def test_knock_outs_that_kill_a_tumour_with_egfr_stuck_on():
    model = cbnio.read(classic_model("grieco_mapk"))
    tumour = model.fixed({"EGFR": 1, **dict.fromkeys(model.inputs, 0)})
    found = cbnio.intervene(tumour, "Apoptosis=1,Proliferation=0", only="off", max_size=2)
    assert [set(each) for each in found.interventions] == [
        {"CREB"},
        {"DUSP1"},
        {"MDM2", "ERK"},
        {"MDM2", "MEK1_2"},
        {"MDM2", "MSK"},
    ]
