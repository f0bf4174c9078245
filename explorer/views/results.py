"""The answer in one line, and a row for each method."""

import math
from typing import Any

import estimators as est

from ..look import wording
from ..look.markup import Markup, Safe, paragraph, soft, swatch, table_head, tag
from .base import View

_COLUMNS = {
    "Method": "",
    "Unreliability": "The probability that the network fails",
    "95% interval": "Guarded: it allows for what the samples have not yet shown",
    "RE": "Relative error: standard error over estimate",
    "Samples": "",
    "Time": "Computing time, without compiling",
    "Speed-up": "How many times less work than crude for the same error; it needs crude among the methods. "
    "Tree methods share work among samples, so theirs grows as they run",
    "Remarks": "",
}
_UNFOLDING = {"tabindex": 0, "role": "button"}


class ResultsView(View):
    follows = ("results", "refusals", "running", "methods", "baseline_result")
    needs_problem = False
    alone_height = 190

    def build(self) -> Any:
        self._unfolded = ""
        self.table = Markup(on_click=self._unfold, sizing_mode="stretch_both", margin=(2, 4))
        return self.table

    def _unfold(self, key: str) -> None:
        self._unfolded = "" if key == self._unfolded else key
        self.refresh()

    def redraw(self) -> None:
        rows = [tag("tr", tag("td", swatch(key)), *self._cells(key)) for key in self.state.methods]
        if (before := self.state.baseline_result) is not None:
            estimate, *figures = _figures(before, None)
            cells = (
                soft("baseline"),
                _marked(estimate, before),
                *figures,
                soft(_change(before, self.state.best)),
            )
            rows.append(tag("tr", *(tag("td", cell) for cell in cells)))
        empty = "" if rows else paragraph("Choose one or more methods in the sidebar.", "soft")
        self.table.show(tag("table", table_head(_COLUMNS), tag("tbody", *rows), class_="results"), empty)

    def _cells(self, key: str) -> list[Safe]:
        state = self.state
        result, refusal = state.results.get(key), state.refusals.get(key)
        if result is None:
            idle = "not run" if state.problem else "waiting for a question"
            waiting = "working…" if key in state.running else idle
            return [
                tag("td", refusal or waiting, colspan=7, class_=f"reason {'warning' if refusal else 'soft'}")
            ]
        estimate, *figures = _figures(result, state.results.get("crude"))
        return [
            tag("td", _marked(estimate, result)),
            *(tag("td", figure) for figure in figures),
            tag("td", self._remarks(key, result), class_="remarks"),
        ]

    def _remarks(self, key: str, result: est.Result) -> Safe:
        """Warnings first, then what was done. A click shows what does not fit in two lines."""
        doubts = "".join(f"⚠ {text} " for text in [self.state.refusals.get(key), *result.warnings] if text)
        notes = "Stopped early. " * (result.stopped == "cancelled") + " ".join(result.notes)
        content = tag("span", doubts, class_="warning"), tag("span", notes, class_="soft")
        folded = "" if key == self._unfolded else "folded"
        return tag(
            "div",
            *content,
            class_=folded,
            title=doubts + notes,
            data_click=key,
            **(_UNFOLDING if doubts or notes else {}),
        )


def _change(before: est.Result, now: est.Result | None) -> str:
    if now is None or before.warnings or now.warnings or not (before.unreliability and now.unreliability):
        return ""
    if max(before.interval[0], now.interval[0]) <= min(before.interval[1], now.interval[1]) * (1 + 1e-12):
        return "No change." if before.exact and now.exact else "No change beyond the sampling error."
    return f"u is now {est.number_text(now.unreliability / before.unreliability, 3)} times this."


def _marked(estimate: str, result: est.Result) -> Safe:
    """A doubt stands on the figure itself, where a narrow table cannot hide it."""
    if result.details.get("contradicted"):
        return tag(
            "span",
            tag("s", estimate),
            " ",
            tag("b", "contradicted"),
            class_="error",
            title=" ".join(result.warnings),
        )
    if result.warnings:
        return tag(
            "span", tag("b", estimate), " ⚠ in doubt", class_="warning", title=" ".join(result.warnings)
        )
    return tag("b", estimate)


def _figures(result: est.Result, crude: est.Result | None) -> list[str]:
    estimate, time = (
        est.estimate_text(result.unreliability, result.interval),
        est.duration_text(result.seconds),
    )
    if result.exact:
        return [estimate, "exact", "0", "–", time, "–"]
    interval = est.interval_text(result.interval)
    samples = wording.count(result.samples) if result.samples else "–"
    if result.unreliability == 0:
        return ["no failure seen", interval, "–", samples, time, "–"]
    # An error that cannot be trusted gives no speed-up.
    gain = math.nan if crude is None or result.warnings or math.isinf(result.wnrv) else result.speed_up(crude)
    if result is crude:
        gain = 1
    speed_up = "–" if math.isnan(gain) else f"{est.number_text(gain, 2)}×"
    error = est.percent_text(result.relative_error) if math.isfinite(result.relative_error) else "–"
    return [estimate, interval, error, samples, time, speed_up]
