"""The options of a solve. Nothing heavy is imported, for the command line's help needs them."""

from evominlp._options.chosen import Options, parse_assignments
from evominlp._options.table import (
    OPTIONS,
    PLACEMENT,
    PRESET_OPTIONS,
    Option,
    OptionError,
    find_option,
)

__all__ = [
    "OPTIONS",
    "PLACEMENT",
    "PRESET_OPTIONS",
    "Option",
    "OptionError",
    "Options",
    "find_option",
    "parse_assignments",
]
