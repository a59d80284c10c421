import os

import pytest

import cbnio


@pytest.fixture
def plan():
    model = cbnio.Model.from_rules({"NF-kB": "NF_kB & none", "NF_kB": "NF-kB"})
    return cbnio.steer(model, ["NF-kB", "none"], state="101")


def test_files_written_together_use_the_same_names(plan, tmp_path):
    paths = [tmp_path / name for name in ("m.bnet", "m.txt", "s.csv")]
    with pytest.warns(cbnio.CbnioWarning, match="'NF-kB' to NF_kB_2"):
        renamed = cbnio.write(plan, *paths)
    assert renamed == {"NF-kB": "NF_kB_2", "none": "none_"}
    schedule = cbnio.read_schedule(paths[2])
    assert schedule.controls == cbnio.read(paths[0]).inputs == cbnio.read(paths[1]).inputs
    assert '# NF_kB_2 was named "NF-kB"' in paths[0].read_text()
    assert cbnio.simulate(plan.model, schedule) == cbnio.simulate(plan.model, plan.schedule)


def test_a_format_that_allows_a_name_keeps_it(plan, tmp_path):
    assert cbnio.write(plan, tmp_path / "m.txt", tmp_path / "s.csv") == {}
    assert cbnio.read(tmp_path / "m.txt").nodes == plan.model.nodes


@pytest.mark.parametrize("bad", ["missing/s.csv", "s.docx", "folder.csv"])
def test_one_bad_output_leaves_every_file_as_it_was(plan, tmp_path, bad):
    (tmp_path / "folder.csv").mkdir()
    (tmp_path / "old.bnet").write_text("precious")
    with pytest.raises(cbnio.CbnioError, match=bad):
        cbnio.write(plan, tmp_path / "old.bnet", tmp_path / "new.txt", tmp_path / bad)
    assert sorted(os.listdir(tmp_path)) == ["folder.csv", "old.bnet"]
    assert (tmp_path / "old.bnet").read_text() == "precious"


def test_a_link_and_a_mode_survive(two_cycles, tmp_path):
    real, link = tmp_path / "real.bnet", tmp_path / "link.bnet"
    real.touch(mode=0o600)
    link.symlink_to(real)
    cbnio.write(two_cycles, link)
    assert link.is_symlink()
    assert (real.stat().st_mode & 0o777, cbnio.read(real).nodes) == (0o600, two_cycles.nodes)


def test_a_plan_without_a_schedule_is_not_written(two_cycles, tmp_path):
    with pytest.raises(cbnio.CbnioError, match="its verdict is 'no'"):
        cbnio.write(cbnio.steer(two_cycles, ["v4"], orbit="11"), tmp_path / "s.csv")
