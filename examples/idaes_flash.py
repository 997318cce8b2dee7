"""An IDAES flash, solved by a script that was written for Ipopt. It needs idaes-pse."""

import pyomo.environ as pyo
from idaes.core import FlowsheetBlock
from idaes.core.solvers import get_solver
from idaes.models.properties.activity_coeff_models.BTX_activity_coeff_VLE import BTXParameterBlock
from idaes.models.unit_models import Flash

import evominlp

evominlp.stand_in_for_ipopt()

model = pyo.ConcreteModel()
model.fs = FlowsheetBlock(dynamic=False)
model.fs.mixture = BTXParameterBlock(valid_phase=("Liq", "Vap"), activity_coeff_model="Ideal")
flash = model.fs.flash = Flash(property_package=model.fs.mixture)
flash.inlet.flow_mol.fix(1)
flash.inlet.mole_frac_comp.fix(0.5)
flash.inlet.temperature.fix(368)
flash.inlet.pressure.fix(101325)
flash.heat_duty.fix(0)
flash.deltaP.fix(0)

flash.initialize()
pyo.assert_optimal_termination(get_solver().solve(model))
print(f"Vapour: {pyo.value(flash.vap_outlet.flow_mol[0]):.3f} mol/s")
