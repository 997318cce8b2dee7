"""The sets of models that the benchmarks run, each model with its best known value."""

import argparse
import csv
import functools
import importlib
import math
import re
import sys
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import pyomo.environ as pyo
from pyomo.common.log import LoggingIntercept
from pyomo.common.tee import capture_output

import evominlp
from evominlp import problems

CLOSE = 1e-4
PLANTS = Path(__file__).with_name("plants.csv")
sys.path.append(str(Path(__file__).parents[1] / "tests"))  # for the generators of plants


class Instance(NamedTuple):
    name: str
    build: Callable[[], pyo.ConcreteModel]
    sign: float  # -1 where it is maximised
    best: float
    path: Path | None = None  # of its .nl file, if it has one

    def gap(self, objective: float | None) -> float:
        if objective is None:
            return math.inf
        return self.sign * (objective - self.best) / max(1.0, abs(self.best))

    def target(self, gap: float = CLOSE) -> float:
        """The objective just inside that gap."""
        return self.best + self.sign * 0.999 * gap * max(1.0, abs(self.best))


class Set(NamedTuple):
    name: str
    instances: list[Instance]
    gaps: tuple[float, float] = (CLOSE, 1e-2)  # that count as solved, and as near


def add_set_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folders", type=Path, nargs="*", help="of .nl files, with an index.csv")
    parser.add_argument("--gdplib", type=Path, nargs=2, metavar=("CHECKOUT", "CSV"))
    parser.add_argument("--plants", action="store_true", help="the generated plants")
    parser.add_argument("--problems", action="store_true", help="the built-in problems")
    parser.add_argument("--names", default="", help="only those in which this regex is found")


def read_sets(arguments: argparse.Namespace) -> list[Set]:
    sets = [Set(folder.resolve().name, read_instances(folder)) for folder in arguments.folders]
    if arguments.gdplib:
        checkout, table = arguments.gdplib
        models = _listed(table, lambda name: functools.partial(_from_gdplib, checkout, name))
        sets.append(Set("GDPlib", models, (0.01, 0.1)))
    if arguments.plants:
        plants = _listed(PLANTS, lambda name: functools.partial(_generated, name))
        sets.append(Set("plants", plants, (0.01, 0.05)))
    if arguments.problems:
        sets.append(Set("problems", list(map(_built_in, problems.names()))))
    named = re.compile(arguments.names).search
    sets = [each._replace(instances=[m for m in each.instances if named(m.name)]) for each in sets]
    return [each for each in sets if each.instances]


def read_instances(folder: Path) -> list[Instance]:
    def path_of(name: str) -> Path:
        return folder / f"{name}.nl"

    listed = _listed(
        folder / "index.csv", lambda name: functools.partial(evominlp.load_model, path_of(name))
    )
    return [each._replace(path=path_of(each.name)) for each in listed]


def plant_named(name: str) -> tuple[str, list[int], int]:
    """`family:4x5x6:0` gives the family, its sizes and the seed."""
    family, sizes, seed = name.split(":")
    return family, list(map(int, sizes.split("x"))), int(seed)


def _listed(table: Path, builder: Callable[[str], Callable]) -> list[Instance]:
    """The table has the columns `name`, `sense` and `best_known`."""
    with table.open(encoding="utf-8", newline="") as file:
        return [
            Instance(
                row["name"],
                builder(row["name"]),
                -1.0 if row["sense"] == "max" else 1.0,
                float(row["best_known"]),
            )
            for row in csv.DictReader(file)
        ]


def _from_gdplib(checkout: Path, name: str) -> pyo.ConcreteModel:
    """The name is a folder, or `folder:case`."""
    if str(checkout) not in sys.path:
        sys.path.append(str(checkout))
    folder, *case = name.split(":")
    # Some call Ipopt as they build, and some warn of a thousand initial values.
    with evominlp.stand_in_for_ipopt(), LoggingIntercept(module="pyomo"), capture_output():
        return importlib.import_module(f"gdplib.{folder}").build_model(*case)


def _generated(name: str) -> pyo.ConcreteModel:
    family, sizes, seed = plant_named(name)
    return importlib.import_module("plants.families").FAMILIES[family](*sizes, seed=seed)


def _built_in(name: str) -> Instance:
    build = functools.partial(problems.build, name)
    objective = next(build().component_data_objects(pyo.Objective, active=True))
    return Instance(name, build, float(objective.sense), problems.describe(name).optimum)
