"""The ledger's differences, gathered into findings and ranked by what they mean to a user."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import pandas as pd

from cofail.reporting.formats import percent, series
from cofail.reporting.ledger import (
    CLOSE,
    CONCLUSION,
    DIFFERS,
    KINDS,
    NOT_CHECKABLE,
    REPRODUCED,
    Claim,
    Finding,
    LedgerError,
)

CHANGES_A_RESULT, SLIP, OUR_ASSUMPTION = "changes a result", "slip", "our assumption"
RANKS = {
    CHANGES_A_RESULT: "Changes a result that someone would use",
    SLIP: "A slip with little or no effect",
    OUR_ASSUMPTION: "Depends on our assumption",
}
# In the order in which `rank_of` asks.
RANK_RULE = {
    OUR_ASSUMPTION: (
        "The difference would go under another fair reading of what the paper leaves unsaid."
    ),
    CHANGES_A_RESULT: (
        "Otherwise: a conclusion fails, or a value or formula is off by more than "
        f"{percent(CLOSE)} and is not a step that the next rank excuses."
    ),
    SLIP: (
        f"Otherwise: it is within {percent(CLOSE)}, or it is a step on the way, and what the paper "
        "derives from it is reproduced."
    ),
}
FINDING_COLUMNS = ["finding", "rank", "rows", "summary"]


def rank_of(rows: Sequence[Claim]) -> str:
    """The rank that `RANK_RULE` gives a finding. It is that of its weightiest row."""
    firm = [row for row in rows if not row.is_assumed]
    if not firm:
        return OUR_ASSUMPTION
    return CHANGES_A_RESULT if any(map(_would_mislead, firm)) else SLIP


def _would_mislead(row: Claim) -> bool:
    is_close = abs(row.claimed - row.computed) <= CLOSE * abs(row.computed)
    return not row.is_step and (row.kind == CONCLUSION or not is_close)


def check_ranks(claims: Sequence[Claim]) -> None:
    """Fail on a finding whose rank is not the rule's."""
    for finding in dict.fromkeys(claim.finding for claim in claims if claim.finding):
        rank = rank_of([claim for claim in claims if claim.finding == finding])
        if rank != finding.rank:
            raise LedgerError(
                f"{finding.title!r} is ranked {finding.rank!r}, where the rule gives {rank!r}"
            )


def ranks_table() -> pd.DataFrame:
    return pd.DataFrame(RANK_RULE.items(), columns=["rank", "when"])


def found(
    claims: Sequence[Claim],
    title: str,
    rank: str,
    summary: Callable[[list[Claim]], str],
    where: Callable[[Claim], bool] = lambda claim: True,
) -> list[Claim]:
    """All the claims, with those that differ, meet ``where`` and have no finding made into one.

    ``summary`` is given just those rows, so that what it says is computed from them.
    """
    rows = [c for c in claims if c.verdict == DIFFERS and c.finding is None and where(c)]
    finding = Finding(title, rank, summary(rows)) if rows else None
    return [replace(claim, finding=finding) if claim in rows else claim for claim in claims]


def findings_table(claims: Sequence[Claim]) -> pd.DataFrame:
    """A row for each finding, the weightiest first."""
    each = [claim.finding for claim in claims if claim.finding]
    ranked = sorted(dict.fromkeys(each), key=lambda finding: list(RANKS).index(finding.rank))
    rows = [(f.title, f.rank, each.count(f), f.summary) for f in ranked]
    return pd.DataFrame(rows, columns=FINDING_COLUMNS)


def shares(rows: pd.DataFrame) -> dict[str, str]:
    """For each kind of claim that was checked, how many of the ledger's rows are reproduced."""
    checked = rows[rows.verdict != NOT_CHECKABLE]
    held = (checked.verdict == REPRODUCED).groupby(checked.kind)
    return {
        kind: f"{held.sum()[kind]} of {held.size()[kind]}" for kind in KINDS if kind in held.groups
    }


def tally(rows: pd.DataFrame) -> str:
    counts = (
        series(f"{share} {kind}s" for kind, share in shares(rows).items()) if shares(rows) else ""
    )
    unchecked = (rows.verdict == NOT_CHECKABLE).sum()
    return f"{counts or 'No claims'} are reproduced." + (
        f" {unchecked} more cannot be checked." * bool(unchecked)
    )


def opening(findings: pd.DataFrame, rows: pd.DataFrame, is_partial: bool) -> str:
    """Markdown: what not to rely on. The lesser findings are only named."""
    weighty = findings[findings["rank"] == CHANGES_A_RESULT]
    warnings = [f"**{row.finding}.** {row.summary}" for row in weighty.itertuples()]
    if is_partial:
        warnings.append("This quick run does not judge the simulation study, so it may miss some.")
    lesser = [
        f"{label}: {'; '.join(title[0].lower() + title[1:] for title in titles)}."
        for rank, label in (
            (SLIP, "Of little or no effect"),
            (OUR_ASSUMPTION, "Resting on our assumptions"),
        )
        if len(titles := findings.finding[findings["rank"] == rank])
    ]
    caution = (
        "".join(f"\n- {text}" for text in warnings) or " We found nothing that changes a result."
    )
    evidence = "The evidence is under [Differences from the paper](#Differences-from-the-paper)."
    return f"**What not to rely on.**{caution}\n\n{' '.join([*lesser, tally(rows), evidence])}"


def listing(findings: pd.DataFrame) -> str:
    """Markdown: every finding, under its rank."""
    parts = []
    for rank, group in findings.groupby("rank", sort=False):
        items = (f"- **{row.finding}.** {row.summary}" for row in group.itertuples())
        parts.append("\n".join([f"### {RANKS[rank]}\n", *items]))
    return "\n\n".join(parts) or "Nothing that can be checked differs."
