"""The charts as SVG and PDF files, for a paper."""

from pathlib import Path

import vl_convert

from cspbench.report.charts import all_charts
from cspbench.report.results import Results
from cspbench.store.atomic import replacing, write_text


def write_figures(results: Results, folder: Path) -> list[Path]:
    folder.mkdir(parents=True, exist_ok=True)
    written = []
    for chart in all_charts(results):
        svg, pdf = (folder / f"{chart.name}.{suffix}" for suffix in ("svg", "pdf"))
        drawing = vl_convert.vegalite_to_svg(chart.spec, allowed_base_urls=[])
        write_text(svg, drawing, durable=False)
        with replacing(pdf, durable=False) as file:
            file.write(vl_convert.svg_to_pdf(drawing))
        written += [svg, pdf]
    return written
