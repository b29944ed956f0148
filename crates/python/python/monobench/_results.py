"""What the calls return."""

import base64
import html
import io
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from monobench._problem import Vector

if TYPE_CHECKING:
    import pandas as pd

_SHOWN_FIGURES = 12


class MonobenchWarning(UserWarning):
    """Something that may make a number wrong or a comparison unfair."""


def _label(cell: str) -> str:
    """Without the apostrophe that keeps a spreadsheet from running a cell."""
    return cell[1:] if cell[:2] in ("'=", "'+", "'-", "'@") else cell


def _frame(csv: bytes) -> "pd.DataFrame":
    # pandas takes a second to import, which the command line should not wait for.
    import pandas as pd

    if not csv:
        return pd.DataFrame()
    labels = dict.fromkeys(("problem", "method", "Problem", "Method"), _label)
    return pd.read_csv(
        io.BytesIO(csv), converters=labels, float_precision="round_trip", low_memory=False
    )


class Results:
    """The results of a sweep, as they were when it ended. A notebook shows the ranking and figures.

    Attributes:
        folder: The output folder, with `index.html`, the tables and the figures.
        verdict: The winner, in a sentence.
        figures: The SVG file of each figure, by name. The other formats lie beside it.
        warnings: What may make a number wrong or a comparison unfair.
        notes: How the numbers came about.
        missing: The runs that are not stored, as after one shard of several.
    """

    def __init__(self, fields: dict[str, Any]) -> None:
        self.folder = Path(fields["folder"]).absolute()
        self.verdict: str = fields["verdict"]
        self.figures = {Path(path).stem: Path(path).absolute() for path, _ in fields["figures"]}
        self.warnings: list[str] = fields["warnings"]
        self.notes: list[str] = fields["notes"]
        self.missing: list[str] = fields["missing"]
        self._rankings: list[tuple[str, bytes]] = fields["rankings"]
        self._tuning: tuple[str, bytes] | None = fields["tuning"]
        # Read now, as a later sweep may write to the same folder.
        self._csv = {
            name: (self.folder / f"{name}.csv").read_bytes()
            for name in ("runs", "summary", "traces")
        }
        self._images = [
            (Path(path).read_bytes(), caption)
            for path, caption in fields["figures"][:_SHOWN_FIGURES]
        ]

    @cached_property
    def runs(self) -> "pd.DataFrame":
        """A row for each problem, method, seed and tolerance, as in `runs.csv`."""
        return _frame(self._csv["runs"])

    @cached_property
    def summary(self) -> "pd.DataFrame":
        """A row for each problem, method and tolerance, as in `summary.csv`."""
        return _frame(self._csv["summary"])

    @cached_property
    def traces(self) -> "pd.DataFrame":
        """The curves, as in `traces.csv`."""
        return _frame(self._csv["traces"])

    @cached_property
    def ranking(self) -> "pd.DataFrame":
        """The ranking at the tightest tolerance that some run met; empty until there is one."""
        return _frame(self._rankings[0][1] if self._rankings else b"")

    @cached_property
    def tuning(self) -> "pd.DataFrame":
        """The choices for the grids with `tune=True`; empty if there are none."""
        return _frame(self._tuning[1] if self._tuning else b"")

    def __repr__(self) -> str:
        tables = [f"{title}\n{_frame(csv).to_string(index=False)}" for title, csv in self._rankings]
        return "\n\n".join([self.verdict, *tables])

    def _repr_html_(self) -> str:
        parts = [f"<p><b>{html.escape(self.verdict)}</b></p>"]
        for title, csv in self._rankings:
            parts.append(
                f"<p>{html.escape(title)}</p>{_frame(csv).to_html(index=False, na_rep='–')}"
            )
        remarks = "".join(
            f"<li>{html.escape(remark)}</li>" for remark in self.warnings + self.notes
        )
        parts.append(f"<ul>{remarks}</ul>")
        for svg, caption in self._images:
            source = f"data:image/svg+xml;base64,{base64.b64encode(svg).decode()}"
            text = f"<figcaption>{html.escape(caption)}</figcaption>"
            parts.append(f'<figure><img src="{source}">{text}</figure>')
        return "\n".join(parts)


@dataclass(frozen=True, eq=False)
class Solution:
    """The end of one run.

    Attributes:
        point: The last point.
        status: "converged", "diverged", or the budget that ended the run.
        residual: The metric at that point.
    """

    point: Vector
    status: str
    residual: float
    iterations: int
    operator_calls: int
    resolvent_calls: int
    seconds: float


class Check:
    """What `check` found. It is true if every method passes.

    Attributes:
        passed: Whether every method passes.
    """

    def __init__(self, methods: list[tuple[str, bool, str, bytes]]) -> None:
        self._methods = methods
        self.passed = all(passes for _, passes, _, _ in methods)

    @cached_property
    def findings(self) -> "pd.DataFrame":
        """A row for each method, problem and check."""
        import pandas as pd

        return pd.concat(
            [_frame(csv).assign(Method=label) for label, _, _, csv in self._methods],
            ignore_index=True,
        )

    def __bool__(self) -> bool:
        return self.passed

    def __repr__(self) -> str:
        return "\n".join(text for _, _, text, _ in self._methods)
