"""The report on a model that has several fault trees: a row for each."""

import math
from collections import Counter
from typing import Any

import pandas as pd

from cofail.blocks.scipy_block import model_of
from cofail.inputs.descriptions.block import Block
from cofail.numerics.errors import ConvergenceError
from cofail.reporting.formats import figure, plain, series
from cofail.reporting.report import Report
from cofail.reports.assessment.answer import bullets, of_trees
from cofail.reports.assessment.judging import DEPENDS, MET, NO_TARGET, NOT_MET
from cofail.reports.assessment.kinds import figures_of
from cofail.reports.assessment.parameters import Schema

_COLUMNS = ["tree", "label", "gates", "events", "figure", "value", "verdict", "note"]
_OUTCOMES = {MET: "met by", NOT_MET: "not met by", DEPENDS: "open for"}


def trees_table(params: Schema) -> pd.DataFrame:
    """Each is judged as its own report would judge it. One with no value has the reason."""
    return pd.DataFrame([_row(params, name) for name in params.trees], columns=_COLUMNS)


def _row(params: Schema, name: str) -> dict[str, Any]:
    row: dict[str, Any] = {"tree": name, "label": "", "figure": "", "value": math.nan}
    if isinstance(block := params.trees[name], Block):
        tree = model_of(block)
        row |= {"label": tree.top.label, "gates": len(tree.gates), "events": len(tree.events)}
    try:
        figures = figures_of(params.for_tree(name))
        judgement, weighing = figures.judgement, figures.judgement.of_target
        decisive = judgement.decisive
    except (ValueError, ConvergenceError) as error:
        has_target = params.target or params.target_unavailability or params.target_probability
        return row | {"verdict": DEPENDS if has_target else NO_TARGET, "note": str(error)}
    return row | {
        "figure": f"the MTBF in {params.time_unit}" if judgement.is_mtbf else figures.judged_words,
        "value": judgement.shown(weighing[weighing.worst]),
        "verdict": judgement.verdict,
        "note": series(f"depends on {assumption.topic}" for assumption in decisive),
    }


def show_trees(report: Report, params: Schema) -> None:
    table = trees_table(params)
    trees = [model_of(block) for block in params.trees.values() if isinstance(block, Block)]
    overall = next(x for x in (NOT_MET, DEPENDS, MET, NO_TARGET) if x in set(table.verdict))
    report.answer(_answer(table, trees))
    verdict = {"assumption": "overall", "reading": "every tree", "value": math.nan}
    report.keep("verdict", pd.DataFrame([verdict | {"verdict": overall}]))

    table = table.astype({"gates": "Int64", "events": "Int64"})
    shown, kinds = table.assign(value=table.value.map(figure)), set(table.figure) - {""}
    caption = "Each fault tree" + (f", and {plain(*kinds)}." if len(kinds) == 1 else ".")
    unused = [name for name in ("label", "note") if not table[name].any()]
    unused += ["figure"] * (len(kinds) < 2) + ["verdict"] * (overall == NO_TARGET)
    with report.section("The trees"):
        report.table("trees", table, caption, whole=True, layout=shown.drop(columns=unused))
    with report.section("Assumptions"):
        notes = dict.fromkeys(plain(note) for tree in trees for note in tree.notes)
        report.say(bullets(["Each tree is solved exactly, and by itself.", *notes]))


def _answer(table: pd.DataFrame, trees: list[Any]) -> str:
    counts, text = Counter(table.verdict), "No target is set."
    if NO_TARGET not in counts:
        outcomes = (f"{words} {counts[x]:,}" for x, words in _OUTCOMES.items() if counts[x])
        text = f"**The target is {series(outcomes)}** of them."
    points = of_trees(*trees)
    if unknown := table.value.isna().sum():
        points.append(f"**No value can be given for {unknown:,}** of them; the table says why.")
    points.append(
        "For the cut sets, the importance of each event and the diagram of one tree, name it, as "
        f"in `top` {plain(table.tree.iloc[0])}."
    )
    return f"This model has **{len(table):,} fault trees**. {text}\n\n{bullets(points)}"
