"""The imported functions of a .nl file. They come from the libraries that AMPLFUNC names."""

import os
from typing import Any

from pyomo.core import ExternalFunction

from evominlp._files.nl.lines import Lines
from evominlp.translate import ModelError, load_library


def imported_function(lines: Lines, name: str) -> Any:
    for library in filter(None, map(str.strip, os.environ.get("AMPLFUNC", "").splitlines())):
        try:
            if name in load_library(library).functions:
                return ExternalFunction(library=library, function=name)
        except ModelError as error:
            raise lines.error(f"the model calls '{name[:80]}'", str(error)) from None
    raise lines.error(
        f"the model calls '{name[:80]}', a compiled function that no library in AMPLFUNC has",
        "Set that environment variable to the library's path; several go on lines of their own.",
    )
