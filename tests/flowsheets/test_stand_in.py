"""Scripts and tools that were written for Ipopt."""

import logging

import numpy as np
import pyomo.environ as pyo
import pytest
from front_end.small_models import HS71, disjoint_discs, hs71
from pyomo.contrib.solver.common.factory import SolverFactory
from pyomo.gdp import Disjunction
from pyomo.network import Arc, SequentialDecomposition

import evominlp


@pytest.fixture
def standing_in():
    with evominlp.stand_in_for_ipopt():
        yield


def test_names_are_taken_and_given_back(caplog):
    before = dict(pyo.SolverFactory._cls)
    with evominlp.stand_in_for_ipopt(), caplog.at_level(logging.WARNING, "evominlp"):
        pyo.SolverFactory.register("ipopt-watertap")(dict)  # as a later import would
        for name in "ipopt", "ipopt_v2", "ipopt-watertap":
            results = pyo.SolverFactory(name).solve(hs71(), options={"linear_solver": "ma57"})
            assert results.solver.termination_condition == pyo.TerminationCondition.optimal
            assert SolverFactory(name).solve(hs71()).incumbent_objective == pytest.approx(HS71)
    assert caplog.text.count("in place of Ipopt") == 1
    assert pyo.SolverFactory._cls == before | {"ipopt-watertap": dict}
    pyo.SolverFactory.unregister("ipopt-watertap")


def test_failures_have_ipopts_statuses(standing_in):
    def condition(model, **options):
        return str(
            pyo.SolverFactory("ipopt").solve(model, options=options).solver.termination_condition
        )

    assert condition(disjoint_discs()) == "infeasible"
    assert condition(hs71(), max_iter=0) == "maxIterations"


def test_a_search_rescues_a_local_solve(standing_in):
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(bounds=(-9, 9), initialize=-1), pyo.Var(bounds=(0, 1), initialize=0)
    m.row = pyo.Constraint(expr=m.x**3 - 3 * m.x - m.y >= 5)
    m.cost = pyo.Objective(expr=m.x)
    pyo.assert_optimal_termination(pyo.SolverFactory("ipopt").solve(m))
    assert m.x.value**3 - 3 * m.x.value == pytest.approx(5)


def heated_flash():
    from idaes.core import FlowsheetBlock
    from idaes.models.properties.activity_coeff_models import BTX_activity_coeff_VLE as btx
    from idaes.models.unit_models import Flash, Heater

    m = pyo.ConcreteModel()
    fs = m.fs = FlowsheetBlock(dynamic=False)
    fs.btx = btx.BTXParameterBlock(valid_phase=("Liq", "Vap"), activity_coeff_model="Ideal")
    fs.heater, fs.flash = Heater(property_package=fs.btx), Flash(property_package=fs.btx)
    fs.stream = Arc(source=fs.heater.outlet, destination=fs.flash.inlet)
    pyo.TransformationFactory("network.expand_arcs").apply_to(m)
    fs.heater.inlet.flow_mol.fix(1), fs.heater.inlet.mole_frac_comp.fix(0.5)
    fs.heater.inlet.temperature.fix(368), fs.heater.inlet.pressure.fix(101325)
    fs.heater.heat_duty.fix(0), fs.flash.heat_duty.fix(0), fs.flash.deltaP.fix(0)
    return m


@pytest.mark.parametrize("how", ["initialize", "initializer", "not at all"])
def test_idaes_and_sequential_decomposition(standing_in, how):
    m = heated_flash()
    if how == "initialize":
        SequentialDecomposition(select_tear_method="heuristic").run(m, lambda u: u.initialize())
    elif how == "initializer":
        m.fs.heater.default_initializer().initialize(m.fs.heater)
    solver = pyo.SolverFactory("evominlp" if how == "not at all" else "ipopt")
    pyo.assert_optimal_termination(solver.solve(m))
    # As idaes-pse's test_flash asserts.
    assert pyo.value(m.fs.flash.liq_outlet.flow_mol[0]) == pytest.approx(0.603, abs=1e-3)


def test_parmest(standing_in):
    import pandas as pd
    from pyomo.contrib.parmest.examples.rooney_biegler.rooney_biegler import RooneyBieglerExperiment
    from pyomo.contrib.parmest.parmest import Estimator

    data = pd.DataFrame({"hour": [1, 2, 3, 4, 5, 7], "y": [8.3, 10.3, 19.0, 16.0, 15.6, 19.8]})
    experiments = [RooneyBieglerExperiment(data.loc[i, :]) for i in data.index]
    _, theta = Estimator(experiments, obj_function="SSE").theta_est()
    assert dict(theta) == pytest.approx({"asymptote": 19.1426, "rate_constant": 0.5311}, abs=1e-3)


def test_design_of_experiments(standing_in):
    import pandas as pd
    from pyomo.contrib.doe import DesignOfExperiments
    from pyomo.contrib.parmest.examples.rooney_biegler.rooney_biegler import RooneyBieglerExperiment

    theta, data = {"asymptote": 15, "rate_constant": 0.5}, pd.Series({"hour": 2.0, "y": 10.0})
    experiment = RooneyBieglerExperiment(data, theta=theta, measure_error=1.0)
    design = DesignOfExperiments(
        experiment, objective_option="determinant", step=1e-4, prior_FIM=np.eye(2)
    )
    slopes = 1 - pyo.exp(-1), 30 * pyo.exp(-1)
    assert design.compute_FIM()[0, 1] == pytest.approx(slopes[0] * slopes[1], rel=1e-5)
    design.run_doe()
    assert str(design.results["Termination Condition"]) == "optimal"


@pytest.mark.parametrize("tool", ["gdpopt.enumerate", "mindtpy"])
def test_subproblems(standing_in, tool):
    m = pyo.ConcreteModel()
    m.x, m.cost = pyo.Var(bounds=(0, 10)), pyo.Var(bounds=(0, 99))
    m.pick = Disjunction(expr=[[m.x <= 2], [m.x >= 7]])
    m.price = pyo.Constraint(expr=m.cost >= (m.x - 5) ** 2)
    m.goal = pyo.Objective(expr=m.cost)
    if tool == "mindtpy":
        pyo.TransformationFactory("gdp.bigm").apply_to(m)
    pyo.SolverFactory(tool).solve(m, nlp_solver="ipopt", mip_solver="appsi_highs")
    assert m.cost.value == pytest.approx(4, abs=1e-5)
