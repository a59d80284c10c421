"""Rules as other tools and papers write them: read, reported or refused."""

import io

import pytest

import cbnio
from cbnio import CbnioError
from tests.support.environment import run_r
from tests.support.reading import assert_logic, read_named

MILL = {"mill": "wind | river", "flour": "mill"}


@pytest.mark.parametrize(
    ("text", "notice"),
    [
        ("mill: wind | river\nflour: mill\n", ""),
        ("mill:wind|river\nflour:mill\n", ""),
        ("Model: bakery\nmill : wind or river\nflour : mill\n", "skipped as a title"),
        ("Gene = Rule\nmill = wind | river\nflour = mill\n", "skipped as a title"),
        ("Water module\n• mill ← wind ∨ river\nBakery module\n• flour ← mill\n", "Bakery module"),
        ("- mill = wind | river\n\nGrowth and baking:\n* flour = mill\n", "line 3: skipped"),
        ("[Water]\n1. mill* = wind or river\n[Bakery]\n2) flour* = mill\n", "[Bakery]"),
        ("mill = wind | river\n=== Part 2 ===\nflour = mill\n-----\n", "Part 2"),
        ("targets, factors\nmill, wind | river\nBakery module\nflour, mill\n", "Bakery module"),
        ("wind = Random\nmill* = wind or river\n1: flour* = mill\n", ""),
        ("wind = True\n2: mill* = wind or river\n2: flour* = mill\n", ""),
    ],
)
def test_spellings(text, notice):
    model, notices = read_named("m", text)
    assert_logic(model, MILL)
    assert notice in notices
    assert bool(notice) == bool(notices)


@pytest.mark.parametrize(
    ("text", "node", "regulators"),
    [
        ("mill* = not frost\nK+pump* = mill and Ca2+store", "K+pump", ("mill", "Ca2+store")),
        ("Ca2+c = a+b = True\nx *= Ca2+c and not a+b", "x", ("Ca2+c", "a+b")),
        ("Ca2+ = NAD+ & H+ATPase", "Ca2+", ("NAD+", "H+ATPase")),
        ("Ca2+c(t+1) = Ca2+c(t) | b(t)", "Ca2+c", ("Ca2+c", "b")),
        ("Random* = Random\na* = Random", "a", ("Random",)),
    ],
)
def test_names(text, node, regulators):
    assert read_named("m", text)[0].logic[node].regulators == regulators


@pytest.mark.parametrize(
    ("text", "notice"),
    [
        (
            "mill = wind * frost'\nfrost = frost",
            "frost' is read as an input. If it means NOT frost",
        ),
        ("mill, wind & frost′", "write !frost"),
        ("mill = 1-frost\nfrost = frost", "1-frost is read as an input. If it means NOT frost"),
        ("mill = wind * (1–frost)", "write !frost"),
        ("mill = NOTfrost\nfrost = mill", "write !frost"),
        ("mill = a.b\na = b\nb = a", "write a & b"),
        ("mill = a-b\na = b\nb = a", "write a & !b"),
        ("f1 = x2 & x3\nf2 = x1\nf3 = x1", "If f1 is the next value of x1"),
        ("y_1, x_2\ny_2, !x_1", "If y_1 is the next value of x_1"),
        ("f_A = B\nf_B = !A", "If f_A is the next value of A"),
        ("A_next = B\nB_next = !A", "If A_next is the next value of A"),
        ("a' = b\nb = a", "If a' is the next value of a"),
        ("a, b:2\nb, !a", "a level of b"),
        ("targets, factors\na, Random", "probabilistic"),
        ("Gene,Rule\na,N/A", "write its own name"),
    ],
)
def test_doubtful_inputs_are_reported(text, notice):
    assert notice in read_named("m", text)[1]


def test_ordinary_inputs_are_not():
    text = "x1 = NF-kB & 14-3-3 & NOTCH & IL2.R\nFos = x1 & IL1\nFAS = y1\na' = a'"
    assert read_named("m", text)[1] == ""


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("mill = True\nrain* = Random\n", "line 2: this is a probabilistic"),
        ("a* = b and not Random\n", "probabilistic"),
        ("A* = B\n2: B* = A\n", "line 2: the rules have different update ranks"),
        ("a:2 <- b:1 & a\nb <- a\n", "multi-valued"),
        *(
            (f"K+pump* = a\na* = {rule}\nb* = a", "is ambiguous")
            for rule in ("a+b", "c+d", "a + b")
        ),
        *(
            (f"a = {rule}", "is ambiguous")
            for rule in ("b+c", "K+L", "b+ c", "b+!c", "b+(c)", "a+")
        ),
        ("A+B=C\nC=D\n", "line 1.*does not define"),
        *(
            (f"mill = wind\n{line}\nflour = mill\n", "line 2.*does not define")
            for line in ("or river", "OR River", "| river", "wind", "Rain wind", "rain -> mill")
        ),
        ("name: mill\nversion: two\n", "not recognised"),
        ("a, sumgt(a, b, 1, 1)", "repeats an operand"),
        ("a, sumis(a, true, 1)", "repeats an operand"),
        ("a, maj(a & b, (a & b), c)", "repeats an operand"),
    ],
)
def test_refusals(text, cause):
    with pytest.raises(CbnioError, match=cause):
        read_named("m", text)


def test_boolnet_does_not_take_a_written_name_for_a_time(tmp_path):
    model = cbnio.read(io.StringIO("LifetimeGTP, timeis\ntimeis, !x_TIMElt & LifetimeGTP\n"))
    renamed = cbnio.write(model, tmp_path / "m.bnet")
    assert list(renamed.values()) == ["Lifetime_GTP", "time_is", "x_TIME_lt"]
    assert run_r("cat(class(loadNetwork(args[1])))", tmp_path / "m.bnet") == "BooleanNetwork"
