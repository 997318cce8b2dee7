"""The models of idaes-pse's own tests, with their authors' initialisation and assertions."""

import importlib
from typing import Any, NamedTuple

UNITS, COLUMNS = "models.unit_models.tests.", "models_extra.column_models.tests."
BEDS = "models_extra.gas_solid_contactors.unit_models.tests."


class Case(NamedTuple):
    module: str
    group: str
    fixture: str
    initialisation: tuple[str, ...] = ("test_initialize",)
    assertions: str = "test_solution"

    def _call(self, name: str, *arguments: Any) -> Any:
        module = importlib.import_module(f"idaes.{self.module}")
        function = getattr(getattr(module, self.group) if self.group else module, name)
        function = getattr(function, "__wrapped__", function)
        return function(*[getattr(module, self.group)()] if self.group else [], *arguments)

    def build(self) -> Any:
        model = self._call(self.fixture)
        if not self.group:
            importlib.import_module("idaes.models.flowsheets.demo_flowsheet").set_dof(model)
        return model

    def initialise(self, model: Any) -> None:
        for name in self.initialisation:
            self._call(name, model)

    def check(self, model: Any) -> None:
        self._call(self.assertions, model)


CASES = {
    "flash": Case(UNITS + "test_flash", "TestBTXIdeal", "btx"),
    "exchanger 0D": Case(UNITS + "test_heat_exchanger", "TestBTX_cocurrent", "btx"),
    "exchanger 1D": Case(UNITS + "test_heat_exchanger_1D", "TestBTX_countercurrent", "btx"),
    "PFR": Case(UNITS + "test_pfr", "TestSaponification", "sapon"),
    "Gibbs": Case(
        UNITS + "test_gibbs",
        "TestMethane",
        "methane",
        ("test_initialize_temperature",),
        "test_solution_temperature",
    ),
    "column FcTP": Case(COLUMNS + "test_tray_column", "TestBTXIdealFcTP", "btx_fctp"),
    "column FTPz": Case(COLUMNS + "test_tray_column", "TestBTXIdealFTPz", "btx_ftpz"),
    "column generic": Case(COLUMNS + "test_tray_column", "TestBTXIdealGeneric", "btx_ftpz_generic"),
    "MEA absorber": Case(COLUMNS + "test_MEAsolvent_column", "TestAbsorber", "model"),
    "moving bed": Case(BEDS + "test_MB", "TestIronOC", "iron_oc"),
    "fixed bed": Case(
        BEDS + "test_FB1D", "TestIronOC", "iron_oc", ("test_initialize", "test_initialize_by_time")
    ),
    "demo": Case(
        "models.flowsheets.tests.test_demo_flowsheet",
        "",
        "model",
        ("test_initialize_flowsheet",),
        "test_solve_flowsheet",
    ),
}
