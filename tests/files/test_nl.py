import math
import random
import sys
import warnings
from pathlib import Path

import pyomo.environ as pyo
import pytest
from pyomo.mpec import Complementarity, complements

from evominlp._files import load_model, read_nl
from evominlp.translate._errors import ModelError

SAMPLES = Path(__file__).parent / "samples"
TANK = (SAMPLES / "tank.nl").read_text(encoding="utf-8")


def objective_only(tokens):
    """A .nl file with two free variables, whose objective is the given prefix expression."""
    header = "g3 1 1 0\n 2 0 1 0 0\n 0 1\n 0 0\n 0 2 0\n 0 0 0 1\n 0 0 0 0 0\n 0 0\n 0 0\n 0 0 0\n"
    return header + "b\n3\n3\nO0 0\n" + "\n".join(tokens.split()) + "\n"


def round_trip(model, tmp_path):
    path = tmp_path / "model.nl"
    model.write(str(path), io_options={"symbolic_solver_labels": True})
    return load_model(path)


def test_sample_is_read_whole():
    nl_file = read_nl(SAMPLES / "tank.nl")
    m = nl_file.model
    assert [v.name for v in nl_file.variables] == [
        "rayon",
        "level[cuve à eau,2]",
        "open",
        "baffles",
    ]
    assert [c.name for c in nl_file.constraints] == ["volume", "limit[côté]", "link"]
    assert [v.bounds for v in nl_file.variables] == [(0.5, 4), (1, None), (0, 1), (0, 5)]
    assert [v.value for v in nl_file.variables] == [1.5, 2, None, None]
    assert [v.domain for v in nl_file.variables] == [pyo.Reals] * 2 + [pyo.Binary, pyo.Integers]
    assert [(c.lb, c.ub) for c in nl_file.constraints] == [(10, 10), (1, 30), (None, 0)]
    m.open.value, m.baffles.value = 1, 4
    assert pyo.value(m.area) == 6.25
    bodies = [pyo.value(c.body) for c in nl_file.constraints]
    assert bodies == pytest.approx([12.5, 7.5 + math.log(2), -10])
    assert (pyo.value(m.coût), m.coût.sense) == (-7.25, pyo.maximize)
    assert (m.scaling_factor[m.rayon], m.priority[m.open], m.dual[m.volume]) == (0.5, 7, -2.5)
    assert nl_file.options == (1, 1, 0)
    assert pyo.value(m.clone().coût) == -7.25


@pytest.mark.parametrize("seed", range(12))
def test_what_pyomo_writes_comes_back(seed, tmp_path):
    """Random uses of each variable give every layout of the integer groups."""
    rng = random.Random(seed)
    m = pyo.ConcreteModel()
    domains = [pyo.Reals, pyo.Integers, pyo.Binary]
    m.x = pyo.Var(range(14), domain=lambda m, i: rng.choice(domains), bounds=(-2, 3), initialize=1)
    in_rows = rng.sample(range(14), rng.randint(1, 7))
    in_objective = rng.sample(range(14), rng.randint(0, 7))
    m.shared = pyo.Expression(expr=sum(pyo.sin(m.x[i]) + 2 * m.x[i] for i in in_rows) + 1)
    m.ranged = pyo.Constraint(expr=(-1, m.shared**2 / 3 + sum(m.x.values()), 9))
    switch = pyo.Expr_if(pyo.inequality(0, m.x[in_rows[0]], 1), abs(m.shared), -m.shared)
    m.switch = pyo.Constraint(expr=switch == 2)
    m.cost = pyo.Objective(expr=sum(pyo.exp(m.x[i]) for i in in_objective) + m.x[0] + 4)

    read = round_trip(m, tmp_path)
    for i in m.x:
        assert (read.x[i].is_integer(), read.x[i].bounds) == (m.x[i].is_integer(), m.x[i].bounds)
        assert read.x[i].value == 1
        for model in (m, read):
            model.x[i].set_value(random.Random(seed + i).uniform(-1, 2), skip_validation=True)
    assert pyo.value(read.cost) == pytest.approx(pyo.value(m.cost))
    for name in ("ranged", "switch"):
        ours, theirs = read.component(name), m.component(name)
        assert (ours.lslack(), ours.uslack()) == pytest.approx((theirs.lslack(), theirs.uslack()))


@pytest.mark.parametrize(
    ("counts", "in_row", "in_objective", "integers"),
    [("1 2 0", [0], [1, 2], [0, 2]), ("2 1 0", [1, 2], [0], [0, 2]), ("1 1 0", [1], [0], [0, 1])],
)
def test_jump_gives_group_sizes_where_ampl_gives_ends(save, counts, in_row, in_objective, integers):
    def terms(letter, positions):
        return f"{letter}0 {len(positions)}\n" + "".join(f"{i} 0\n" for i in positions)

    text = (
        f"g3 1 1 0\n 4 1 1 0 0 0\n 1 1\n 0 0\n {counts}\n 0 0 0 1\n 0 0 0 1 1\n"
        f" {len(in_row)} {len(in_objective)}\n 0 0\n 0 0 0 0 0\n"
        f"C0\no2\nv{in_row[0]}\nv{in_row[-1]}\nO0 0\no2\nv{in_objective[0]}\nv{in_objective[-1]}\n"
        "r\n1 5\nb\n3\n3\n3\n3\n" + terms("J", in_row) + terms("G", in_objective)
    )
    variables = read_nl(save("jump.nl", text)).variables
    assert [i for i, v in enumerate(variables) if v.is_integer()] == integers


FUNCTIONS = {
    13: math.floor, 14: math.ceil, 15: abs, 37: math.tanh, 38: math.tan, 39: math.sqrt,
    40: math.sinh, 41: math.sin, 42: math.log10, 43: math.log, 44: math.exp, 45: math.cosh,
    46: math.cos, 47: math.atanh, 49: math.atan, 50: math.asinh, 51: math.asin, 52: math.acosh,
    53: math.acos,
}  # fmt: skip
POSITIVE = "o29 v0 n0 o29 v1 n0"  # two conditions
OPERATORS = {
    **{f"o{code} v0": lambda x, y, f=f: f(x) for code, f in FUNCTIONS.items()},
    "o0 v0 v1": lambda x, y: x + y,
    "o0 o0 v0 v1 o0 v1 n1": lambda x, y: x + 2 * y + 1,
    "o1 v0 v1": lambda x, y: x - y,
    "o2 v0 v1": lambda x, y: x * y,
    "o3 v0 v1": lambda x, y: x / y,
    "o4 v0 v1": math.fmod,
    "o5 v0 v1": math.pow,
    "o6 v0 v1": lambda x, y: max(x - y, 0),
    "o11 3 v0 v1 n1": lambda x, y: min(x, y, 1),
    "o12 3 v0 v1 n1": lambda x, y: max(x, y, 1),
    "o16 v0": lambda x, y: -x,
    f"o20 {POSITIVE}": lambda x, y: x > 0 or y > 0,
    f"o21 {POSITIVE}": lambda x, y: x > 0 and y > 0,
    "o22 v0 v1": lambda x, y: x < y,
    "o23 v0 v1": lambda x, y: x <= y,
    "o24 v0 v1": lambda x, y: x == y,
    "o28 v0 v1": lambda x, y: x >= y,
    "o29 v0 v1": lambda x, y: x > y,
    "o30 v0 v1": lambda x, y: x != y,
    "o34 v0": lambda x, y: not x,
    f"o35 o34 o20 {POSITIVE} v0 n7": lambda x, y: 7 if x > 0 or y > 0 else x,
    "o35 v0 v1 l9": lambda x, y: y if x else 9,
    "o48 v0 v1": math.atan2,
    "o54 4 v0 n2 v1 v0": lambda x, y: 2 * x + y + 2,
    "o55 v0 v1": lambda x, y: int(x / y),
    "o57 o3 v0 n7 n2": lambda x, y: round(x / 7, 2),
    "o58 o3 v0 n7 n1": lambda x, y: int(x / 7 * 10) / 10,
    f"o59 2 {POSITIVE}": lambda x, y: (x > 0) + (y > 0),
    "o60 3 v0 v1 n2": lambda x, y: [y, 2].count(x),
    f"o62 n1 o59 2 {POSITIVE}": lambda x, y: (x > 0) + (y > 0) >= 1,
    f"o63 n1 o59 2 {POSITIVE}": lambda x, y: (x > 0) + (y > 0) <= 1,
    f"o66 n1 o59 2 {POSITIVE}": lambda x, y: (x > 0) + (y > 0) == 1,
    f"o67 n1 o59 2 {POSITIVE}": lambda x, y: (x > 0) + (y > 0) < 1,
    f"o68 n1 o59 2 {POSITIVE}": lambda x, y: (x > 0) + (y > 0) > 1,
    f"o69 n1 o59 2 {POSITIVE}": lambda x, y: (x > 0) + (y > 0) != 1,
    "o64 3 n-2 n-1 n1 n1 n4 v0": lambda x, y: -2 * x - 3 if x < -1 else max(x, 4 * x - 3),
    f"o70 3 {POSITIVE} o22 v0 v1": lambda x, y: 0 < x < y,
    f"o71 3 {POSITIVE} o22 v0 v1": lambda x, y: x > 0 or y > 0 or x < y,
    f"o72 {POSITIVE} o22 v0 v1": lambda x, y: y > 0 if x > 0 else x < y,
    f"o73 {POSITIVE}": lambda x, y: (x > 0) == (y > 0),
    "o76 v0 n3": lambda x, y: x**3,
    "o77 v0": lambda x, y: x**2,
    "o78 n3 v0": lambda x, y: 3**x,
}


@pytest.mark.parametrize("tokens", OPERATORS)
def test_operator_matches_python(save, tokens):
    model = load_model(save("operator.nl", objective_only(tokens)))
    checked = 0
    for x in (-3.5, -0.5, 0.0, 0.75, 2.0):
        for y in (-2.0, 0.0, 0.75, 2.0):
            try:
                expected = float(OPERATORS[tokens](x, y))
            except (ValueError, ZeroDivisionError):
                continue
            model.x[0].value, model.x[1].value = x, y
            assert pyo.value(model.objective) == pytest.approx(expected), (x, y)
            constant = objective_only(tokens.replace("v0", f"n{x}").replace("v1", f"n{y}"))
            folded = load_model(save("constant.nl", constant))
            assert pyo.value(folded.objective) == pytest.approx(expected), (x, y)
            checked += 1
    assert checked >= 4


def test_nesting_far_beyond_the_recursion_limit(save):
    depth = 5 * sys.getrecursionlimit()
    model = load_model(save("deep.nl", objective_only("o41 o0 v1 " * depth + "v0")))
    model.x[0].value, model.x[1].value = expected, _ = 0.3, 0.1
    for _ in range(depth):
        expected = math.sin(0.1 + expected)
    assert pyo.value(model.objective) == pytest.approx(expected)


def test_names_keep_their_structure(tmp_path):
    m = pyo.ConcreteModel()
    m.unit = pyo.Block([1, "a b"])
    for block in m.unit.values():
        block.flow = pyo.Var([0.5, -1], ["it's", "a,b", "7", "x[1]", "n.2"], bounds=(0, 1))
        block.total = pyo.Constraint(expr=sum(block.flow.values()) <= 1)
    m.add_component("odd.name", pyo.Var())
    m.cost = pyo.Objective(expr=m.component("odd.name"))
    read = round_trip(m, tmp_path)
    for kind in (pyo.Var, pyo.Constraint):
        ours, theirs = ({c.name for c in b.component_data_objects(kind)} for b in (read, m))
        assert ours == theirs


def test_names_that_clash_stay_distinct(save):
    save("tank.col", "name\nx\nx\nx[1\n")
    save("tank.row", "x\ndual\narea\nx.y\n")
    nl_file = read_nl(save("tank.nl", TANK))
    parts = nl_file.variables + nl_file.constraints + nl_file.objectives
    assert len({part.name for part in parts}) == 8
    assert nl_file.variables[0].name == "name_"
    assert nl_file.constraints[2].name == "area"
    assert pyo.value(nl_file.constraints[0].body) == 12.5


def test_names_of_another_model_are_ignored(save):
    save("tank.col", "a\nb\n")
    with pytest.warns(UserWarning, match="holds 2 names where the model needs 4"):
        assert read_nl(save("tank.nl", TANK)).variables[0].name == "x[0]"


def test_ordered_sets(tmp_path):
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(range(3), bounds=(0, 1)), pyo.Var(range(3), bounds=(0, 1))
    m.one = pyo.SOSConstraint(var=m.x, sos=1)
    m.two = pyo.SOSConstraint(var=m.y, sos=2, weights={0: 5, 1: 1, 2: 3})
    m.cost = pyo.Objective(expr=sum(m.x.values()) + sum(m.y.values()))
    sets = round_trip(m, tmp_path).component_data_objects(pyo.SOSConstraint)
    assert {s.level: [v.name for v in s.get_variables()] for s in sets} == {
        1: ["x[0]", "x[1]", "x[2]"],
        2: ["y[1]", "y[2]", "y[0]"],
    }


@pytest.mark.parametrize(
    ("bounds", "sides", "target", "expected"),
    [
        ("2 0", 1, 2, 2),
        ("2 3", 1, 2, 3),
        ("1 1", 2, 2, 1),
        ("0 0 1", 3, 2, 1),
        ("0 0 1", 3, -2, 0),
        ("3", 0, 2, 2),
    ],
)
def test_complementarity_row(save, bounds, sides, target, expected):
    """x - target complements x within its bounds, so x is the target, clipped."""
    pytest.importorskip("pyscipopt")
    text = (
        "g3 1 1 0\n 1 1 1 0 0\n 0 0 1 0 0 0\n 0 0\n 0 0 0\n 0 0 0 1\n 0 0 0 0 0\n 1 0\n 0 0\n"
        f" 0 0 0 0 0\nC0\nn{-target}\nO0 0\nn0\nr\n5 {sides} 1\nb\n{bounds}\nJ0 1\n0 1\n"
    )
    model = load_model(save("pair.nl", text))
    pyo.TransformationFactory("mpec.simple_nonlinear").apply_to(model)
    for row in model.component_data_objects(pyo.Constraint):
        if row.lb is None and row.ub is None:  # left by the transformation; SCIP refuses it
            row.deactivate()
    pyo.SolverFactory("scip_direct").solve(model)
    assert model.x[0].value == pytest.approx(expected, abs=1e-3)


def test_complementarity_as_pyomo_writes_it(tmp_path):
    pytest.importorskip("pyscipopt")
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(bounds=(None, 9)), pyo.Var(bounds=(None, 9))
    m.pair = Complementarity(expr=complements(m.x >= 1, m.y >= 2))
    m.cost = pyo.Objective(expr=(m.x - 3) ** 2 + (m.y - 5) ** 2)
    pyo.TransformationFactory("mpec.nl").apply_to(m)
    read = round_trip(m, tmp_path)
    pyo.TransformationFactory("mpec.simple_nonlinear").apply_to(read)
    pyo.SolverFactory("scip_direct").solve(read)
    assert (read.x.value, read.y.value) == pytest.approx((1, 5), abs=1e-2)


def test_no_objective_and_several(tmp_path):
    m = pyo.ConcreteModel()
    m.x = pyo.Var()
    m.row = pyo.Constraint(expr=m.x**2 == 2)
    assert not list(round_trip(m, tmp_path).component_objects(pyo.Objective))
    m.first, m.second = pyo.Objective(expr=m.x), pyo.Objective(expr=-m.x)
    with pytest.warns(UserWarning, match="only the first, 'first', is active"):
        read = round_trip(m, tmp_path)
    assert (read.first.active, read.second.active) == (True, False)


def test_constant_and_free_rows(save):
    text = (
        "g3 1 1 0\n 0 5 0 0 0\n 0 0\n 0 0\n 0 0 0\n 0 0 0 1\n 0 0 0 0 0\n 0 0\n 0 0\n 0 0 0 0 0\n"
        + "".join(f"C{i}\nn2\n" for i in range(5))
        + "r\n1 1\n2 1\n4 3\n0 -Infinity 5\n3\nk-1\n"
    )
    rows = read_nl(save("rows.nl", text)).constraints
    assert [row.slack() for row in rows[:4]] == [-1, 1, -1, 3]
    assert [row.active for row in rows] == [True] * 4 + [False]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("g3 1 1 0", "h3 1 1 0", "line 1: this is the binary .nl format for over"),
        ("g3 1 1 0", "var x;", "line 1: expected a .nl header"),
        (" 4 3 1 1 1", " 4000000000000 3 1 1 1", "line 2: the header declares 4000000000000"),
        (" 4 3 1 1 1", " 4 3 1 1 1 2", "line 2: the model has logical constraints"),
        (" 1 1 0 0 0", " 9 1 0 0 0", "line 7: the counts of discrete"),
        ("S4 1", "F0 0 -1 steam\nS4 1", "line 11: the model calls 'steam'"),
        ("0 0.5 4", "0 0,5 4", "line 16: expected a number but found '0 0,5 4'"),
        ("0 0.5 4", "0 nan 4", "line 16: 'nan' is not a finite number"),
        ("o5\t", "o99\t", "line 31: o99 is not a known operator"),
        ("o5\t", "o74\t", "line 31: the operator 'alldiff'"),
        ("o5\t#^\nv0", "o5\nv4", "line 32: variable 4 is used but has not been defined"),
        ("o5\t#^\nv0\nn2", "o5\nn-1\nn0.5", r"line 31: '\^' is undefined"),
        ("C2\n", "C1\n", "line 53: this segment of constraint 1 appears a second time"),
        ("3 -0.25", "4 -0.25", "line 75: there is no variable 4"),
        ("sumlist\n3", "\n99999999999999", "line 53: expected an operator"),
    ],
)
def test_error_gives_line_and_cause(save, old, new, message):
    assert old in TANK
    with pytest.raises(ModelError, match=message):
        load_model(save("bad.nl", TANK.replace(old, new, 1)))


def test_no_truncation_goes_unnoticed(save):
    for length in range(len(TANK)):
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            with pytest.raises((ModelError, UserWarning), match=r"line \d+: .*(truncated|empty)"):
                load_model(save("cut.nl", TANK[:length]))


def mutate(content, rng):
    lines = content.split(b"\n")
    words = b"-1 0 1 5 1e308 -inf nan 99999999999 [ ] ' . \xff \x00 n0 n1e308 ninf v4 r b 3".split()
    for _ in range(rng.randint(1, 3)):
        at = rng.randrange(len(lines))
        line = lines[at]
        cut = rng.randint(0, len(line))
        lines[at : at + 1] = rng.choice(
            [
                [b""],
                [line, line],
                [rng.choice(lines)],
                [rng.choice(words)],
                [b"o%d" % rng.randrange(82)],
                [b"o%d" % rng.randrange(82), line, rng.choice(words)],
                [line[:cut] + rng.choice(words) + line[cut + 1 :]],
                [line[:cut] + bytes([rng.randrange(256)]) + line[cut + 1 :]],
            ]
        )
    return b"\n".join(lines)


@pytest.mark.filterwarnings("ignore")
def test_mutations_give_a_model_or_a_clear_error(save):
    rng = random.Random(0)
    originals = {end: (SAMPLES / f"tank.{end}").read_bytes() for end in ("col", "row", "nl")}
    loaded = 0
    for _ in range(1200):
        victim = rng.choice(["nl"] * 6 + ["col", "row"])
        for end, content in originals.items():
            path = save(f"fuzz.{end}", mutate(content, rng) if end == victim else content)
        try:
            loaded += isinstance(load_model(path), pyo.ConcreteModel)
        except ModelError as error:
            assert ", line " in str(error)
    assert 100 < loaded < 1100
