"""Compiled functions and grey boxes."""

import shutil
import subprocess
from pathlib import Path

import numpy as np
import pyomo.environ as pyo
import pytest
from pyomo.contrib.pynumero.interfaces import external_grey_box as grey
from scipy.sparse import coo_matrix

import evominlp

BRIEF = {"max_evaluations": 5000}


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    if not shutil.which("cc"):
        pytest.skip("no C compiler")
    path = tmp_path_factory.mktemp("library") / "functions.so"
    source = Path(__file__).parent / "samples" / "functions.c"
    subprocess.run(["cc", "-shared", "-fPIC", source, "-o", path, "-lm"], check=True)
    return str(path)


def calling(library, name="product"):
    """The least x + y with 2 x x y = 8 is at (2, 1). A negative x would do better, if allowed."""
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(bounds=(-5, 5), initialize=1), pyo.Var(bounds=(0.1, 9), initialize=3)
    m.f = pyo.ExternalFunction(library=library, function=name)
    m.row = pyo.Constraint(expr=m.f(m.x, "twice", m.y) == 8)
    m.cost = pyo.Objective(expr=m.x + m.y)
    return m


@pytest.mark.parametrize("options", [{"threads": 2}, {"method": "local"}])
def test_strings_derivatives_and_errors(library, options):
    result = evominlp.solve(calling(library), **options, **BRIEF)
    assert result.status == "locally_optimal"
    assert result.variables == pytest.approx({"x": 2, "y": 1}, rel=1e-7)
    assert result.duals["row"] == pytest.approx(1 / 8)


def test_jacobian_is_the_librarys(library):
    compiled = evominlp.compile_model(calling(library))
    assert compiled.jacobian(np.array([3.0, 5.0])).toarray().tolist() == [[60, 18]]
    assert np.isnan(compiled.evaluate(np.array([[-1.0, 5.0]]))[1]).all()


def test_what_is_missing_is_named(library):
    with pytest.raises(evominlp.ModelError, match=r"'quotient'.*lacks.*product"):
        evominlp.solve(calling(library, "quotient"))
    with pytest.raises(evominlp.ModelError, match=r"nowhere\.so"):
        evominlp.solve(calling("nowhere.so"))
    with pytest.raises(evominlp.ModelError, match="takes 3"):
        m = calling(library)
        m.cost.expr = m.f(m.x)
        evominlp.solve(m)


def test_imported_function_of_a_nl_file(library, tmp_path, monkeypatch):
    monkeypatch.setenv("PYOMO_AMPLFUNC", "")
    calling(library).write(path := str(tmp_path / "model.nl"))
    monkeypatch.delenv("AMPLFUNC", raising=False)
    with pytest.raises(evominlp.ModelError, match=r"'product'.*AMPLFUNC"):
        evominlp.load_model(path)
    monkeypatch.setenv("AMPLFUNC", library)
    assert evominlp.solve(evominlp.load_model(path), **BRIEF).objective == pytest.approx(3)


def test_peng_robinson_flash(library, monkeypatch):
    from idaes.core import FlowsheetBlock
    from idaes.models.properties.modular_properties import GenericParameterBlock
    from idaes.models.properties.modular_properties.eos import ceos_common
    from idaes.models.properties.modular_properties.examples.BT_PR import configuration
    from idaes.models.unit_models import Flash

    monkeypatch.setattr(ceos_common, "cubic_so_path", library)
    for specification in ceos_common.CubicThermoExpressions._external.values():
        monkeypatch.setattr(specification, "lib", library)
    m = pyo.ConcreteModel()
    m.fs = FlowsheetBlock(dynamic=False)
    m.fs.properties = GenericParameterBlock(**configuration)
    flash = m.fs.flash = Flash(property_package=m.fs.properties)
    flash.inlet.flow_mol.fix(100), flash.inlet.mole_frac_comp.fix(0.5)
    flash.inlet.temperature.fix(368), flash.inlet.pressure.fix(1e5)
    flash.heat_duty.fix(0), flash.deltaP.fix(0)
    with evominlp.stand_in_for_ipopt():
        flash.initialize()
        pyo.assert_optimal_termination(pyo.SolverFactory("ipopt").solve(m))
    # As idaes-pse's test_BT_PR asserts for this state.
    state = flash.control_volume.properties_out[0]
    assert state.mole_frac_phase_comp["Liq", "benzene"].value == pytest.approx(0.4012128, rel=1e-4)
    assert state.mole_frac_phase_comp["Vap", "benzene"].value == pytest.approx(0.6141738, rel=1e-4)


class Simulator(grey.ExternalGreyBoxModel):
    """c = a + b, with a * b = 4."""

    def input_names(self):
        return ["a", "b"]

    def output_names(self):
        return ["c"]

    def equality_constraint_names(self):
        return ["product"]

    def set_input_values(self, values):
        self.a, self.b = values

    def evaluate_outputs(self):
        return np.array([self.a + self.b])

    def evaluate_equality_constraints(self):
        return np.array([self.a * self.b - 4])

    def evaluate_jacobian_outputs(self):
        return coo_matrix([[1.0, 1.0]])

    def evaluate_jacobian_equality_constraints(self):
        return coo_matrix([[self.b, self.a]])


def test_grey_box():
    m = pyo.ConcreteModel()
    m.box = grey.ExternalGreyBoxBlock(external_model=Simulator())
    m.box.inputs.setlb(0.5), m.box.inputs.setub(9)
    m.cost = pyo.Objective(expr=m.box.outputs["c"])
    components = list(m.component_objects())
    assert evominlp.solve(m, **BRIEF).objective == pytest.approx(4, rel=1e-6)
    assert list(map(id, m.component_objects())) == list(map(id, components))
    m.box.inputs.fix(1)
    assert list(evominlp.solve(m, **BRIEF).violations) == ["box"]
