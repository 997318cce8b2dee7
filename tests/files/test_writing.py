import os
from pathlib import Path

import pytest
from pyomo.contrib.solver.solvers.asl_sol_reader import parse_asl_sol_file
from pyomo.opt.plugins.sol import ResultsReader_sol

from evominlp._files import read_nl
from evominlp._storage.atomic import write_atomically
from evominlp._storage.sol_files import write_sol

TANK = (Path(__file__).parent / "samples" / "tank.nl").read_text(encoding="utf-8")
posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX permissions and links")


def parse(path):
    with path.open(encoding="ascii") as stream:
        return parse_asl_sol_file(stream)


@pytest.mark.parametrize(
    ("first_line", "options"),
    [("g3 1 1 0", [1, 1, 0]), ("g3 0 3 0 1e-7", [0, 3, 0, 1e-7]), ("g", [1, 1, 0])],
)
def test_both_of_pyomos_readers_take_the_answer(save, first_line, options):
    path = save("tank.nl", TANK.replace("g3 1 1 0", first_line))
    nl_file, sol = read_nl(path), path.with_suffix(".sol")
    nl_file.variables[0].value = 0.1 + 0.7
    nl_file.variables[1].value = None
    write_sol(sol, nl_file, "coût found\n\nOptions\nmore", 100, duals=[1, 0, -2.5])

    new = parse(sol)
    assert (new.primals, new.duals) == ([0.1 + 0.7, 1, 0, 0], [1, 0, -2.5])
    assert (new.solve_code, new.ampl_options) == (100, options)
    assert new.message.endswith("more")
    legacy = ResultsReader_sol()(str(sol), suffixes=["dual"]).solution(0)
    assert legacy.variable["v0"]["Value"] == 0.1 + 0.7
    assert legacy.constraint["c2"]["Dual"] == -2.5


def test_starting_values_are_not_an_answer(save):
    path = save("tank.nl", TANK)
    nl_file, sol = read_nl(path), path.with_suffix(".sol")
    write_sol(sol, nl_file, "", 200)
    assert (parse(sol).primals, parse(sol).solve_code) == ([], 200)
    assert ResultsReader_sol()(str(sol)).solver.termination_condition == "infeasible"
    write_sol(sol, nl_file, "", 400, primals=True)
    assert parse(sol).primals == [1.5, 2, 0, 0]
    with pytest.raises(ValueError, match="Expected 3 duals"):
        write_sol(sol, nl_file, "", 0, duals=[1])


def test_failed_write_keeps_the_old_file(tmp_path, monkeypatch):
    path = tmp_path / "answer.txt"
    write_atomically(path, "déjà\n")

    def disk_full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", disk_full)
    with pytest.raises(OSError, match=r"No space.*answer\.txt"):
        write_atomically(path, b"new")
    assert path.read_bytes() == "déjà\n".encode()
    assert os.listdir(tmp_path) == ["answer.txt"]


@posix
def test_permissions_and_links_are_as_after_a_plain_write(tmp_path):
    plain, path, link = tmp_path / "plain", tmp_path / "atomic", tmp_path / "link"
    plain.write_text("")
    write_atomically(path, "")
    assert path.stat().st_mode == plain.stat().st_mode
    path.chmod(0o640)
    link.symlink_to(path)
    write_atomically(link, "new")
    assert (link.is_symlink(), path.read_text()) == (True, "new")
    assert path.stat().st_mode & 0o777 == 0o640
