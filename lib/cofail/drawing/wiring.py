"""Figures in series, and figures side by side."""

from collections.abc import Sequence

from cofail.drawing.scene import INK, PAPER, SMALL, Box, Figure, Legend, Line, Text, text_width

GAP, TURN, BUS = 12.0, 10.0, 10.0
_BETWEEN_ROWS, _BETWEEN_BRANCHES = 18.0, 6.0
_WRAP_KEY = Legend("", "Arrows show where a series goes on in the next row.", True)


def in_series(figures: Sequence[Figure], width: float) -> Figure:
    """In as many rows as it takes. One wire runs from the end of each to the start of the next."""
    if (whole := _row(figures)).width <= width:
        return whole
    rows: list[list[Figure]] = [[]]
    for figure in figures:
        if rows[-1] and sum(x.width + GAP for x in rows[-1]) + figure.width > width - 2 * TURN:
            rows.append([])
        rows[-1].append(figure)
    laid = list(map(_row, rows))
    right = TURN + max(row.width for row in laid) + TURN
    result, y = Figure(right), 0.0
    result.add(*[_WRAP_KEY] * (len(laid) > 1))
    result.wire((0, 0), (TURN, 0))
    for row, following in zip(laid, [*laid[1:], None], strict=True):
        result.place(row, TURN, y)
        end, result.exit = TURN + row.width, y + row.exit
        if following is None:
            result.wire((end, result.exit), (right, result.exit))
            break
        back, turn = y + row.bottom + _BETWEEN_ROWS / 2, end + TURN - 2
        y = back + _BETWEEN_ROWS / 2 - following.top
        result.wire((end, result.exit), (turn, result.exit), (turn, back), (2, back), (2, y))
        result.wire((2, y), (TURN, y))
        for x in (turn / 4, 3 * turn / 4):
            result.add(Line([(x - 4, back), (x + 4, back - 3.2), (x + 4, back + 3.2)], INK))
    return result


def _row(figures: Sequence[Figure]) -> Figure:
    row = Figure()
    for i, figure in enumerate(figures):
        x = row.width + GAP * bool(i)
        if i:
            row.wire((row.width, row.exit), (x, row.exit))
        row.place(figure, x, row.exit)
        row.exit += figure.exit
    return row


def voter_width(vote: str) -> float:
    return max(text_width(vote, SMALL) + 8, 24.0) if vote else 0.0


def side_by_side(figures: Sequence[Figure], vote: str = "") -> Figure:
    """Between two buses. A ``vote`` is written where the branches join."""
    entries, y = [], 0.0
    for figure in figures:
        entries.append(y - figure.top)
        y += figure.height + _BETWEEN_BRANCHES
    entries = [entry - (entries[0] + entries[-1]) / 2 for entry in entries]
    exits = [entry + figure.exit for entry, figure in zip(entries, figures, strict=True)]
    inside = max(figure.width for figure in figures)
    split, join = BUS / 2, inside + 2.5 * BUS
    result = Figure(join + BUS / 2)
    result.wire((0, 0), (split, 0))
    result.wire((split, entries[0]), (split, entries[-1]))
    result.wire((join, min(exits[0], 0)), (join, max(exits[-1], 0)))
    for figure, entry, leaves in zip(figures, entries, exits, strict=True):
        left = 1.5 * BUS + (inside - figure.width) / 2
        result.wire((split, entry), (left, entry))
        result.wire((left + figure.width, leaves), (join, leaves))
        result.place(figure, left, entry)
    result.wire((join, 0), (result.width, 0))
    if vote:
        voter = Figure(width := voter_width(vote), -12, 12)
        voter.add(
            Box(0, -12, width, 24, 12, PAPER, INK), Text(width / 2, 0, vote, SMALL, is_centred=True)
        )
        result.place(voter, result.width, 0)
    return result
