"""Splits the equalities into blocks that can be solved one after another."""

from typing import NamedTuple

import numpy as np

from evominlp.metaheur._verification.expansion import Site
from evominlp.translate._jit.arrays import Flags, Indices, indices


class Blocks(NamedTuple):
    """Matched rows and columns, in an order in which each block needs only earlier ones."""

    rows: Indices
    columns: Indices
    starts: Indices  # of each block, and the end of the last
    spare_rows: Indices  # equalities that no variable is left for
    spare_columns: Indices  # the degrees of freedom

    def span(self, first: int, last: int) -> tuple[Indices, Indices]:
        part = slice(self.starts[first], self.starts[last])
        return self.rows[part], self.columns[part]


def find_blocks(site: Site, free: Flags) -> Blocks:
    from scipy.sparse import csgraph, csr_array

    used = site.equality[site.rows] & free[site.columns]
    places = site.rows[used].astype(np.int32), site.columns[used].astype(np.int32)
    pattern = csr_array((np.ones(used.sum()), places), shape=(len(site.equality), len(free)))
    partner = csgraph.maximum_bipartite_matching(pattern, perm_type="column")
    rows = np.flatnonzero(partner >= 0)
    columns = indices(partner[rows])
    spare = free.copy()
    spare[columns] = False
    spare_rows = np.flatnonzero(site.equality & (partner < 0) & site.entered_by(free))
    if not len(rows):
        return Blocks(rows, columns, indices([0]), spare_rows, np.flatnonzero(spare))
    needs = pattern[rows][:, columns]
    count, block = csgraph.connected_components(needs, connection="strong")
    depth = _depths(count, *(block[side] for side in needs.nonzero()))
    order = np.lexsort((block, depth[block]))
    starts = np.append(np.flatnonzero(np.diff(block[order], prepend=-1)), len(order))
    return Blocks(rows[order], columns[order], starts, spare_rows, np.flatnonzero(spare))


def _depths(count: int, users: Indices, sources: Indices) -> Indices:
    """The longest chain of blocks that each one waits for."""
    followers, waiting = [list[int]() for _ in range(count)], [0] * count
    for user, source in zip(users.tolist(), sources.tolist(), strict=True):
        if user != source:
            followers[source].append(user)
            waiting[user] += 1
    depth, ready = [0] * count, [block for block in range(count) if not waiting[block]]
    for block in ready:  # which grows
        for user in followers[block]:
            depth[user] = max(depth[user], depth[block] + 1)
            waiting[user] -= 1
            if not waiting[user]:
                ready.append(user)
    return indices(depth)
