"""The grid diagram of a solved heat exchanger network, as SVG."""

import math
from dataclasses import dataclass
from html import escape
from itertools import groupby
from unicodedata import east_asian_width

import pyomo.environ as pyo

from evominlp.problems._builders.tables import Name

_HOT, _COLD, _INK, _MUTED = "#c0392b", "#1f66b0", "#222222", "#666666"
_COLUMN = 72  # the least width of an exchanger, in pixels
_GAP = 56  # between sections, where the temperatures go
_LANE = 58  # between parallel branches
_RADIUS = 11
_TOP = 84
_NEGLIGIBLE = 1e-5  # of an exchanger's largest duty: what solver tolerances leave in an absent one


class Svg(str):
    """The text of an SVG file, in ASCII, which a notebook shows as a picture."""

    def _repr_svg_(self) -> str:
        return str(self)


@dataclass(frozen=True)
class _Exchanger:
    hot: Name
    cold: Name
    duty: float
    area: float
    x: float


@dataclass(frozen=True)
class _Section:
    """A stage, or the column of one utility."""

    title: str
    left: float
    right: float
    exchangers: list[_Exchanger]

    def on(self, stream: Name) -> list[_Exchanger]:
        return [unit for unit in self.exchangers if stream in (unit.hot, unit.cold)]


def grid_diagram(model: pyo.ConcreteModel) -> Svg:
    """Draw the values in a model from `heat_exchanger_network`, as the text of an SVG file.

    Hot streams run to the right and cold streams to the left. A notebook displays the result;
    `Path("network.svg").write_text(...)` saves it.
    """
    _require_solved_network(model)
    streams = [*model.hot_streams, *model.cold_streams]
    start = max(_text_width(str(name)) for name in streams) + 84
    sections = _sections(model, start + _GAP / 2)
    end = (sections[-1].right if sections else start + _COLUMN) + _GAP / 2

    rows, bottom = {}, float(_TOP)
    for name in streams:
        rows[name] = bottom
        bottom += 12 + _LANE * max([1, *(len(section.on(name)) for section in sections)])

    heading = (
        f"Annual cost {_number(pyo.value(model.annual_cost))}: "
        f"exchangers {_number(pyo.value(model.capital_cost))}, "
        f"utilities {_number(pyo.value(model.utility_cost))}"
    )
    legend = "Q: duty. A: area. H: heater. C: cooler. Temperatures are in the stream's colour."
    parts = [_text(16, 24, heading, anchor="start", bold=True)]
    for section in sections:
        parts += [
            f'<rect x="{section.left:g}" y="40" width="{section.right - section.left:g}" '
            f'height="{bottom - 64:g}" rx="4" fill="#f3f4f6"/>',
            _text((section.left + section.right) / 2, 56, section.title, _MUTED),
        ]
    for name in streams:
        parts += _draw_stream(model, name, sections, (start, end), rows[name])
    for section in sections:
        parts += _draw_exchangers(section, rows)
    parts.append(_text(16, bottom - 2, legend, _MUTED, "start"))

    width = math.ceil(max(end + 64, _text_width(heading) + 32, _text_width(legend)))
    height = math.ceil(bottom + 12)
    document = "\n".join(
        [
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
            f'viewBox="0 0 {width} {height}" role="img" font-family="sans-serif" font-size="12">',
            "<title>Grid diagram of a heat exchanger network</title>",
            f'<rect width="{width}" height="{height}" fill="white"/>',
            *parts,
            "</svg>\n",
        ]
    )
    return Svg(document.encode("ascii", "xmlcharrefreplace").decode())


def is_heat_network(model: pyo.ConcreteModel) -> bool:
    """Whether it came from `heat_exchanger_network`, and has values to draw."""
    try:
        _require_solved_network(model)
    except ValueError:
        return False
    return True


def _require_solved_network(model: pyo.ConcreteModel) -> None:
    needed = ("hot_streams", "exchangers", "exists", "duty", "approach", "annual_cost")
    if not all(hasattr(model, name) for name in needed):
        raise ValueError(
            f"grid_diagram cannot draw this {type(model).__name__}. "
            "Give it the model that heat_exchanger_network returned, after solving it."
        )
    for variable in [*model.duty.values(), *model.exists.values(), *model.approach.values()]:
        if variable.value is None or not math.isfinite(variable.value):
            raise ValueError(
                f"Variable '{variable.name}' has no value, so there is no network to draw. "
                "Solve the model first, and check that a feasible point was found."
            )


def _sections(model: pyo.ConcreteModel, left: float) -> list[_Section]:
    """The exchangers in use, placed from left to right."""

    def section_of(key: tuple[Name, Name, int]) -> tuple[bool, str]:
        hot, cold, stage = key
        if stage in model.stages:
            return True, f"stage {stage}"
        return False, str(hot if stage == 0 else cold)

    used = [key for key, duty in model.duty.items() if duty.value > _NEGLIGIBLE * (duty.ub or 0)]
    sections = []
    for (is_stage, title), group in groupby(used, section_of):
        keys = list(group)
        # A utility meets each stream once at most, so its exchangers share a column.
        width = _COLUMN * len(keys) if is_stage else max(_COLUMN, _text_width(title) + 8)
        exchangers = [
            _Exchanger(
                hot=key[0],
                cold=key[1],
                duty=model.duty[key].value,
                area=pyo.value(model.area[key]),
                x=left + (_COLUMN * (column + 0.5) if is_stage else width / 2),
            )
            for column, key in enumerate(keys)
        ]
        sections.append(_Section(title, left, left + width, exchangers))
        left += width + _GAP
    return sections


def _draw_stream(
    model: pyo.ConcreteModel,
    name: Name,
    sections: list[_Section],
    span: tuple[float, float],
    y: float,
) -> list[str]:
    is_hot = name in model.hot_streams
    colour, direction = (_HOT, 1) if is_hot else (_COLD, -1)
    tip = span[1] if is_hot else span[0]
    path = f"M{span[0]:g} {y:g}H{span[1]:g}"
    parts = [
        _text(16, y + 4, str(name), colour, "start", bold=True),
        f'<path d="M{tip + 2 * direction:g} {y:g}l{-10 * direction} -5v10z" fill="{colour}"/>',
    ]

    # Temperatures follow from the duties drawn, so the picture always balances.
    supply = temperature = model.supply_temperature[name]
    passed = [section for section in sections[::direction] if section.on(name)]
    for section in passed:
        branches = section.on(name)
        for lane in range(1, len(branches)):
            path += f"M{section.left:g} {y:g}v{lane * _LANE}H{section.right:g}V{y:g}"
        duty = sum(unit.duty for unit in branches)
        temperature -= direction * duty / model.heat_capacity_flow[name]
        if section is not passed[-1]:
            outlet = section.right + _GAP / 2 if is_hot else section.left - _GAP / 2
            parts.append(_text(outlet, y - 7, _temperature(temperature), colour))

    left, right = (supply, temperature) if is_hot else (temperature, supply)
    return [
        *parts,
        f'<path d="{path}" fill="none" stroke="{colour}" stroke-width="2"/>',
        _text(span[0] - 8, y + 4, _temperature(left), colour, "end"),
        _text(span[1] + 8, y + 4, _temperature(right), colour, "start"),
    ]


def _draw_exchangers(section: _Section, rows: dict[Name, float]) -> list[str]:
    parts = []
    for unit in section.exchangers:
        sides = [name for name in (unit.hot, unit.cold) if name in rows]
        levels = [rows[name] + _LANE * section.on(name).index(unit) for name in sides]
        parts.append(f"<g><title>{_escaped(f'{unit.hot} to {unit.cold}')}</title>")
        if len(sides) == 2:
            letter, fill = "", "white"
            parts.append(
                f'<path d="M{unit.x:g} {levels[0]:g}V{levels[1]:g}" stroke="{_INK}" '
                'stroke-width="1.5"/>'
            )
        else:
            letter, fill = ("C", _COLD) if unit.hot in rows else ("H", _HOT)
        parts += [
            f'<circle cx="{unit.x:g}" cy="{y:g}" r="{_RADIUS}" fill="{fill}" stroke="{_INK}" '
            'stroke-width="1.5"/>'
            for y in levels
        ]
        if letter:
            parts.append(_text(unit.x, levels[0] + 4, letter, "white", bold=True))
        parts += [
            _text(unit.x, levels[-1] + 26, f"Q {_number(unit.duty)}"),
            _text(unit.x, levels[-1] + 40, f"A {_number(unit.area)}", _MUTED),
            "</g>",
        ]
    return parts


def _text(
    x: float, y: float, words: str, colour: str = _INK, anchor: str = "middle", bold: bool = False
) -> str:
    weight = ' font-weight="bold"' if bold else ""
    return (
        f'<text x="{x:g}" y="{y:g}" fill="{colour}" text-anchor="{anchor}"{weight}>'
        f"{_escaped(words)}</text>"
    )


def _escaped(words: str) -> str:
    # XML has no way to write most control characters, escaped or not.
    return escape("".join(letter if letter.isprintable() else " " for letter in words))


def _text_width(words: str) -> float:
    """A generous estimate, since the viewer chooses the font."""
    return sum(
        12 if east_asian_width(letter) in "WF" else 10 if letter.isupper() else 7.5
        for letter in words
    )


def _number(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"


def _temperature(value: float) -> str:
    return f"{value:z.1f}".removesuffix(".0")
