"""A curve for each generator parameter that the grid sweeps."""

import json
import re
from collections import defaultdict
from collections.abc import Iterator

from cspbench.report.charts.style import Chart, Palette, Spec, axis, chooser, figure, tip
from cspbench.report.results import Results, Row
from cspbench.report.table import counted

MEASURES = {
    "par2": "PAR2 (s)",
    "solve_time": "Solving time (s)",
    "nodes": "Nodes",
    "backtracks": "Backtracks",
    "checks": "Checks",
}
MOST_CHARTS = 16
MOST_POINTS = 16_000  # in all charts, to keep the page small

_POINTS = "FROM points WHERE list_contains(?, algorithm) ORDER BY family, params, algorithm"


def sweeps(results: Results, palette: Palette) -> Iterator[Chart]:
    families: dict[str, list[Row]] = defaultdict(list)
    if results.value("SELECT count(DISTINCT params) FROM planned_instances") <= MOST_POINTS:
        for row in results.rows(_POINTS, palette.algorithms):
            families[row["family"]].append(row | {"params": json.loads(row["params"])})
    swept = [
        (family, name, slices)
        for family, rows in families.items()
        for name in _swept(rows)
        if (slices := _slices(rows, name))
    ][:MOST_CHARTS]
    for number, (family, name, slices) in enumerate(swept, 1):
        stem = re.sub(r"\W+", "-", f"{family} {name}", flags=re.ASCII).strip("-")[:80]
        spec, remark = _draw(slices, name, palette, MOST_POINTS // len(swept))
        caption = (
            "Means over the instances at each point. A cross marks a point with an unsolved run, "
            "which counts as twice the limit in PAR2, and otherwise with the work that it had done."
        )
        title = f"{family}, by {name}"
        if spec["data"]["values"]:
            yield Chart(f"sweep-{number}-{stem}", title, caption + remark + palette.remark, spec)


def _swept(rows: list[Row]) -> list[str]:
    """The numeric parameters with several values, the one with most first."""
    values = defaultdict(set)
    for row in rows:
        for name, value in row["params"].items():
            if type(value) in (int, float):
                values[name].add(value)
    return sorted((n for n in values if len(values[n]) > 1), key=lambda n: -len(values[n]))


def _slices(rows: list[Row], name: str) -> dict[str, list[Row]]:
    """The curves along which only `name` changes, under the settings that tell them apart."""
    rows = [row for row in rows if name in row["params"]]
    others = {key for row in rows for key in row["params"]} - {name}
    varying = sorted(k for k in others if len({row["params"].get(k) for row in rows}) > 1)
    slices = defaultdict(list)
    for row in rows:
        settings = (f"{key} = {row['params'][key]}" for key in varying if key in row["params"])
        slices[", ".join(settings)].append(row)
    curves = {s: rows for s, rows in slices.items() if len({r["params"][name] for r in rows}) > 1}
    if not curves and len({(row["params"][name], row["algorithm"]) for row in rows}) == len(rows):
        return {f"{', '.join(varying)} changing with it": rows}
    return curves


def _draw(slices: dict[str, list[Row]], name: str, palette: Palette, room: int) -> tuple[Spec, str]:
    every = [row for rows in slices.values() for row in rows]
    measures = [m for m in MEASURES if m == "par2" or any(row[m] for row in every)]
    labels: list[str] = []
    points: list[Row] = []
    for label, rows in slices.items():
        if len(points) + len(rows) <= room:
            points += [_point(row, name, measures) | {"slice": len(labels)} for row in rows]
            labels.append(label)
    tooltip = [
        tip("x", "At", "~g"),
        tip("y", "Mean", ",.4~r"),
        tip("instances", "Instances", ",d"),
        tip("unsolved", "With an unsolved run", ",d"),
    ]
    line, marks = palette.lines("linear", tooltip)
    marks["mark"] = {"type": "point", "filled": True}
    marks["encoding"] |= {
        "opacity": line["encoding"]["opacity"],
        "shape": {"condition": {"test": "datum.unsolved", "value": "cross"}, "value": "circle"},
        "size": {"condition": {"test": "datum.unsolved", "value": 130}, "value": 36},
    }
    titles = [f"{name} ({label})" if label else name for label in labels]
    spec = figure(
        points,
        [line, marks],
        params=[
            *chooser("measure", "Measure", [MEASURES[m] for m in measures]),
            *chooser("slice", "Where", labels),
            {"name": "titles", "value": titles},
        ],
        transform=[
            {"calculate": "datum.means[measure]", "as": "y"},
            {"filter": "datum.slice == slice && datum.y > 0"},
        ],
        encoding={
            "x": axis("x", {"signal": "titles[slice]"}, zero=False, nice=False, padding=12),
            "y": axis("y", {"signal": "measures[measure]"}, type="log", nice=False, padding=12),
        },
    )
    omitted = len(slices) - len(labels)
    return spec, f" For lack of room, {counted(omitted, 'setting')} left out." * bool(omitted)


def _point(row: Row, name: str, measures: list[str]) -> Row:
    means = [row[measure] and float(f"{row[measure]:.4g}") for measure in measures]
    kept = {key: row[key] for key in ("algorithm", "instances", "unsolved")}
    return {"x": row["params"][name], "means": means, **kept}
