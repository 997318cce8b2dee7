"""The options of one call, checked one by one and against each other."""

import shlex
from collections.abc import Mapping, Sequence
from typing import Any

from evominlp._options.ipopt import IPOPT_NAMES, from_ipopt
from evominlp._options.presets import preset_conflict, preset_values
from evominlp._options.table import OBJECTS, OPTIONS, Option, OptionError, find_option


class Options(dict[str, Any]):
    """A checked value for every option. None, given for any option, asks for its default."""

    def __init__(self, given: Mapping[str, Any]) -> None:
        given = from_ipopt(given)
        objects = {
            name: Option(name, domain, None, "").check(given[name])
            for name, domain in OBJECTS.items()
            if given.get(name) is not None
        }
        self.callback, self.client = objects.get("callback"), objects.get("client")
        chosen = {
            name: (find_option(name, sorted(IPOPT_NAMES)), given[name])
            for name in given
            if name not in OBJECTS
        }
        # Apart from the defaults, because what the user chose outranks anything derived.
        self.given = {
            name: option.check(value)
            for name, (option, value) in chosen.items()
            if value is not None
        }
        defaults = {name: option.default for name, option in OPTIONS.items()}
        super().__init__(defaults | preset_values(self.given) | self.given)
        self.given |= objects
        if conflict := preset_conflict(self.given, self) or self._placement_conflict():
            raise OptionError(conflict)

    def _placement_conflict(self) -> str | None:
        if self["checkpoint"] is None and self["resume"]:
            return "Option 'resume' needs the file to carry on from: give checkpoint=FILE as well."
        usual = OPTIONS["checkpoint_every"].default
        if self["checkpoint"] is None and self["checkpoint_every"] != usual:
            return "Option 'checkpoint_every' needs a file to write: give checkpoint=FILE as well."
        if self.client is not None and self["scheduler"] is not None:
            return "Options 'client' and 'scheduler' each name a cluster. Give one of them."
        return None

    def refuse(self, names: Sequence[str], where: str) -> None:
        """`where` completes "does not apply ...", and goes on to the remedy."""
        values = {**self, "callback": self.callback, "client": self.client}
        for name in names:
            if values[name] is not None:
                raise OptionError(f"Option '{name}' does not apply {where}")


def parse_assignments(text: str) -> dict[str, str]:
    """Options written as AMPL has them: "seed=1 method = de time_limit 10"."""
    reader = shlex.shlex(text, posix=True)
    reader.whitespace_split, reader.commenters, reader.escape = True, "", ""
    reader.whitespace += "="
    try:
        words = list(reader)
    except ValueError:
        raise OptionError(f"A quotation mark is not closed in the options {text!r}.") from None
    if len(words) % 2:
        raise OptionError(f"Write each option as name=value; in {text!r} a value is missing.")
    return dict(zip(words[::2], words[1::2], strict=True))
