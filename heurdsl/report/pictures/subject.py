"""What every kind of picture needs of its rows: places, colours, tooltips and a legend."""

from __future__ import annotations

import colorsys
import math
from dataclasses import dataclass
from functools import cached_property

from heurdsl.model.results import Picture, Rows
from heurdsl.model.wording import value_text
from heurdsl.report import markup, pivot
from heurdsl.report.words import minutes, shorten

TIPS = 5000
LEGEND = 200
# Light enough to carry dark labels.
FILLS = ["#8fbce6", "#f7b977", "#97d1a0", "#f2a0a0", "#c3b1e1", "#e8d87c", "#8ad4d4", "#f0b3d6", "#cbb29b"]

_PLACED_BY = {"gantt": ("start", "end"), "paths": ("x", "y"), "loops": ("x", "y")}


@dataclass(frozen=True)
class Subject:
    picture: Picture
    rows: Rows
    keys: list[str]
    flags: dict[str, set[str]]  # such as "moved" -> keys

    @classmethod
    def of(cls, picture: Picture, rows: Rows, keys: list[str], flags: dict[str, list[int]]) -> Subject:
        needed = [picture.roles[role] for role in _PLACED_BY.get(picture.kind, ())]
        kept = [at for at, row in enumerate(rows) if all(math.isfinite(_place(row[name])) for name in needed)]
        flagged = {
            flag: {keys[at] for at in positions if at < len(keys)}
            for flag, positions in flags.items()
            if positions
        }
        return cls(picture, [rows[at] for at in kept], [keys[at] for at in kept], flagged)

    @property
    def roles(self) -> dict[str, str]:
        return self.picture.roles

    def place(self, at: int, role: str) -> float:
        return _place(self.rows[at][self.roles[role]])

    def label(self, at: int) -> str:
        return value_text(self.rows[at][self.roles["label"]]) if "label" in self.roles else ""

    def tip(self, at: int) -> str:
        if len(self.rows) > TIPS:
            return ""
        return "\n".join(f"{name}: {value_text(value)}" for name, value in self.rows[at].items())

    def flags_of(self, at: int) -> str:
        return " ".join(flag for flag, keys in self.flags.items() if self.keys[at] in keys)

    @property
    def colored_by(self) -> str | None:
        return self.roles.get("color") or self.roles.get("group")

    @cached_property
    def color_groups(self) -> dict[str, list[int]]:
        """Sorted, so that a value has the same colour in two plans."""
        if self.colored_by is None:
            return {"": list(range(len(self.rows)))}
        groups = pivot.groups(self.rows, self.colored_by)
        if isinstance(self.rows[0][self.colored_by], int | float):
            return groups
        return {name: groups[name] for name in sorted(groups, key=pivot.in_reading_order)}

    @cached_property
    def colors(self) -> dict[int, str]:
        """Of each row."""
        palette = _palette(len(self.color_groups), for_lines="x" in self.roles)
        groups = zip(self.color_groups.values(), palette, strict=False)
        return {at: color for positions, color in groups for at in positions}

    def legend(self) -> str:
        items = []
        if self.colored_by and any(self.color_groups):
            items.append(markup.tag("strong", self.colored_by))
            for name, positions in list(self.color_groups.items())[:LEGEND]:
                swatch = f'<span class="swatch" style="background: {self.colors[positions[0]]}"></span>'
                rows = markup.standing_for(self.keys[at] for at in positions)
                items.append(f"<span{rows}>{swatch}{markup.escape(shorten(name) or '(blank)')}</span>")
            if len(self.color_groups) > LEGEND:
                items.append(markup.tag("span", f"and {len(self.color_groups) - LEGEND:,} more"))
        for flag, keys in self.flags.items():
            rows = markup.standing_for(sorted(keys))
            items.append(f'<span{rows}><span class="swatch {flag}"></span>{flag}</span>')
        return f'<figcaption class="legend">{"".join(items)}</figcaption>' if items else ""


def _place(value: object) -> float:
    place = value if isinstance(value, int | float) else minutes(value)
    return math.nan if place is None else float(place)


def _palette(size: int, *, for_lines: bool) -> list[str]:
    """No colour twice: hues go evenly round the wheel, and neighbours differ in lightness."""
    if size <= len(FILLS) and not for_lines:
        return FILLS
    lightness = (0.44, 0.3, 0.56) if for_lines else (0.77, 0.66, 0.88)
    colors = (colorsys.hls_to_rgb(0.585 + at / size, lightness[at % 3], 0.66) for at in range(size))
    return ["#" + "".join(f"{round(255 * part):02x}" for part in color) for color in colors]
