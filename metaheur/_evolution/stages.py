"""Reorders a program so that it can be left after any constraint, with the objective last."""

import numpy as np

from evominlp.translate._jit.arrays import IndexMatrix, indices
from evominlp.translate._runtime.operations import Operation
from evominlp.translate._runtime.program import Program

_SHORTEST_STAGE = 16  # instructions; to look at the rows any sooner costs more than it saves


def in_stages(program: Program) -> tuple[Program, IndexMatrix]:
    """The program, and the instruction and the row at which each stage begins; then their end.

    What follows the last stage is needed by the objective alone.
    """
    program, operands = _with_own_registers(program)
    reserved, count = program.registers - len(program.code), len(program.outputs)
    # An instruction belongs to the first row that needs it, and operands come before their users.
    row = np.full(program.registers, count)
    np.minimum.at(row, program.outputs[1:], np.arange(1, count))
    for step in reversed(range(len(operands))):
        row[operands[step]] = np.minimum(row[operands[step]], row[reserved + step])
    order = np.argsort(row[reserved:], kind="stable")
    code = program.code[order]
    ends = np.searchsorted(row[reserved:][order], np.arange(count), side="right").tolist()
    calls = np.concatenate([[0], np.cumsum(code[:, 0] == Operation.CALL)])
    stages, begin = [[0, 1]], 0
    for i in range(1, count - 1):
        # A call to Python is dear, so any row that is ready before one gets its say.
        if ends[i] - begin >= _SHORTEST_STAGE or calls[ends[i + 1]] > calls[ends[i]]:
            begin = ends[i]
            stages.append([begin, i + 1])
    stages.append([ends[-1], count])
    return program._replace(code=code, numbers=program.numbers[order]), indices(stages)


def _with_own_registers(program: Program) -> tuple[Program, list[list[int]]]:
    """No register is used twice, so that the order is free. Also each instruction's operands."""
    reserved = program.inputs + len(program.constants)
    renamed, code, terms = np.arange(program.registers), program.code.copy(), program.terms.copy()
    operands = []
    for step, (operation, target, a, b) in enumerate(program.code.tolist()):
        read = terms[a:b] if operation in (Operation.SUM, Operation.CALL) else code[step, 2:]
        read[:] = renamed[read]
        operands.append(read.tolist())
        renamed[target] = code[step, 1] = reserved + step
    outputs, registers = renamed[program.outputs], reserved + len(code)
    return program._replace(code=code, terms=terms, outputs=outputs, registers=registers), operands
