"""What all charts share. Users' text enters only as data, never as a field name or expression."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from cspbench.report.results import Results, Row
from cspbench.report.tables import VIRTUAL_BEST

Spec = dict[str, Any]

# Okabe and Ito's colours, which colour-blind readers can tell apart. Yellow is too faint on white.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#222222")
DASHES = ([1, 0], [7, 3], [2, 2], [9, 3, 2, 3])
GREY = "#8a8f98"
MOST_DRAWN = len(COLOURS) * len(DASHES)

_CONFIG = {
    "font": "Helvetica, Arial, Liberation Sans, sans-serif",
    "view": {"stroke": None},
    "axis": {
        "labelFontSize": 12,
        "titleFontSize": 13,
        "titleFontWeight": "normal",
        "titlePadding": 10,
        "gridColor": "#ebedf0",
        "domainColor": GREY,
        "tickColor": GREY,
    },
    "legend": {"labelFontSize": 12, "labelLimit": 240, "symbolLimit": 0, "clipHeight": 15},
    "aria": False,
}


class Chart(NamedTuple):
    name: str
    """Safe as a file name."""
    title: str
    caption: str
    spec: Spec


@dataclass(frozen=True)
class Palette:
    """An algorithm has the same colour and dashes in every chart."""

    algorithms: list[str]
    remark: str
    """For captions, when some algorithms are not drawn."""

    @classmethod
    def of(cls, results: Results) -> Palette:
        if len(results.algorithms) <= MOST_DRAWN:
            return cls(results.algorithms, "")
        query = "SELECT algorithm FROM summary ORDER BY algorithm NOT IN ?, par2, algorithm"
        wanted = [results.baseline, results.rival or results.baseline]
        drawn = {row["algorithm"] for row in results.rows(query, wanted)[:MOST_DRAWN]}
        remark = f" Only {MOST_DRAWN} algorithms are drawn: the baseline and those of lowest PAR2."
        return cls([name for name in results.algorithms if name in drawn], remark)

    def lines(self, interpolate: str, tooltip: list[Spec], with_best: bool = False) -> list[Spec]:
        """A line for each algorithm, and points that show a tooltip. The legend picks lines out."""
        styles = {
            name: (COLOURS[k % len(COLOURS)], DASHES[k // len(COLOURS)])
            for k, name in enumerate(self.algorithms)
        }
        if with_best:
            styles.setdefault(VIRTUAL_BEST, (GREY, [4, 4]))
        colours, dashes = zip(*styles.values(), strict=True)
        legend = {"symbolType": "stroke", "symbolSize": 700, "symbolStrokeWidth": 2.5}

        def by_algorithm(values: Sequence[object]) -> Spec:
            scale = {"domain": list(styles), "range": list(values)}
            return {"field": "algorithm", "type": "nominal", "scale": scale, "title": None}

        def faded(opacity: float) -> Spec:
            return {"condition": {"param": "picked", "value": opacity}, "value": opacity / 10}

        colour = by_algorithm(colours) | {"legend": legend}
        select = {"type": "point", "fields": ["algorithm"]}
        line = {
            "mark": {"type": "line", "interpolate": interpolate, "strokeWidth": 2},
            "params": [{"name": "picked", "select": select, "bind": "legend"}],
            "encoding": {"color": colour, "strokeDash": by_algorithm(dashes), "opacity": faded(1)},
        }
        points = {
            "mark": {"type": "point", "size": 90, "fill": "transparent", "strokeWidth": 0},
            "encoding": {"color": colour, "tooltip": [tip("algorithm", "Algorithm"), *tooltip]},
        }
        return [line, points]


def figure(rows: list[Row], layers: list[Spec], **more: Any) -> Spec:
    size = {"width": 660, "height": 380}
    return {"data": {"values": rows}, "layer": layers, "config": _CONFIG, **size, **more}


def axis(field: str, title: object, **scale: Any) -> Spec:
    ticks: Spec = {"title": title, "tickCount": 8, "labelSeparation": 6}
    if scale.get("type") == "log":
        ticks |= {
            "labelExpr": "datum.label && format(datum.value, datum.value < 1e6 ? ',~f' : '~s')"
        }
        ticks["gridOpacity"] = {"condition": {"test": "datum.label", "value": 1}, "value": 0}
    return {"field": field, "type": "quantitative", "scale": scale, "axis": ticks}


def tip(field: str, title: str, format: str | None = None) -> Spec:
    kind = {"type": "quantitative", "format": format} if format else {"type": "nominal"}
    return {"field": field, "title": title, **kind}


def chooser(name: str, label: str, choices: Sequence[str], chosen: int = 0) -> list[Spec]:
    """A drop-down list. `name` is the index chosen, and `name`s are the texts."""
    bind = {"input": "select", "name": label, "options": list(range(len(choices)))}
    index: Spec = {"name": name, "value": chosen}
    if len(choices) > 1:
        index["bind"] = bind | {"labels": list(choices)}
    return [index, {"name": f"{name}s", "value": list(choices)}]


def limit_rule(channel: str, field: str, seconds: float) -> Spec:
    other = "y" if channel == "x" else "x"
    return {
        "data": {"values": [{field: seconds}]},
        "mark": {"type": "rule", "color": COLOURS[-1], "strokeDash": [2, 3]},
        "encoding": {other: None},
    }
