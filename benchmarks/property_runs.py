"""The properties of tests/properties, on many more seeds than the tests can afford."""

import argparse
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from reporting import print_table

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from properties.table import PROPERTIES


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=list(PROPERTIES))
    parser.add_argument("--share", type=float, default=1.0, help="of the usual number of seeds")
    parser.add_argument("--first", type=int, default=0, help="seed")
    arguments = parser.parse_args()
    rows = []
    with ProcessPoolExecutor() as pool:
        for name in arguments.names:
            fault, _, count = PROPERTIES[name]
            seeds = range(arguments.first, arguments.first + round(count * arguments.share))
            found = zip(seeds, pool.map(fault, seeds, chunksize=25), strict=True)
            faults = [f"{name}, seed {seed}: {text}" for seed, text in found if text]
            print(*faults, sep="\n", flush=True)
            rows.append([name, len(seeds), len(faults)])
    print_table(["Property", "Models", "Faults"], rows)


if __name__ == "__main__":
    main()
