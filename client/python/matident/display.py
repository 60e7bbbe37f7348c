"""A result as a table, for a terminal and for a notebook."""

import html
import math
from collections.abc import Iterable

from matident.spec import enum_words
from matident.v1 import result_pb2

_HEADS = ("parameter", "value", "std. dev.", "unit", "")
_GRADES = {number: word for word, number in
           enum_words(result_pb2.DESCRIPTOR.enum_types_by_name["Grade"]).items()}


def _rows(estimates: Iterable[result_pb2.Estimate], final: bool) -> list[tuple[str, ...]]:
    return [(p.name, f"{p.value:.6g}", f"{p.std_dev:.2g}" if math.isfinite(p.std_dev) else "", p.unit,
             "not determined" if final and not p.determined else "") for p in estimates]


def _lead(result: result_pb2.Result) -> str:
    ending = "" if result.converged else f" Not converged: {result.stop_message}"
    grade = _GRADES.get(result.verdict.grade, "no grade")
    return f"{result.name} ({result.law}): {grade}. {result.verdict.summary}{ending}".lstrip()


def _remarks(result: result_pb2.Result) -> list[str]:
    return [*(warning.message for warning in result.warnings),
            *(suspect.message for suspect in result.verdict.suspects)]


def result_text(result: result_pb2.Result) -> str:
    rows = [_HEADS, *_rows(result.parameters, True)]
    widths = [max(map(len, column)) for column in zip(*rows)]
    lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
    return "\n".join([_lead(result), "", *lines, "", *_remarks(result)]).rstrip()


def table_html(lead: str, estimates: Iterable[result_pb2.Estimate], final: bool = False) -> str:
    def row(tag: str, cells: Iterable[str]) -> str:
        return "<tr>" + "".join(f"<{tag}>{html.escape(cell)}</{tag}>" for cell in cells) + "</tr>"

    body = "".join(row("td", cells) for cells in _rows(estimates, final))
    return f"<p>{html.escape(lead)}</p><table><thead>{row('th', _HEADS)}</thead><tbody>{body}</tbody></table>"


def result_html(result: result_pb2.Result) -> str:
    remarks = "".join(f"<p>{html.escape(remark)}</p>" for remark in _remarks(result))
    return table_html(_lead(result), result.parameters, True) + remarks


# Notebooks look for this method, and the class is a generated one.
setattr(result_pb2.Result, "_repr_html_", result_html)
