"""What a description leaves open about the system itself, as assumptions with their readings."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple, get_args

from cofail.estimation.causes.data import NetData
from cofail.estimation.causes.fitting import fit_data
from cofail.estimation.causes.populations import extremes
from cofail.estimation.choices import FamilyName
from cofail.estimation.forms import kind_of
from cofail.estimation.rivals import AS_GOOD, PAIR_MODELS
from cofail.estimation.verdicts import Assumption, Reading
from cofail.inputs.descriptions.block import Block
from cofail.inputs.descriptions.edits import CANNOT_SHARE, Edit
from cofail.inputs.descriptions.fitted import Source
from cofail.inputs.descriptions.repeated_names import repeats
from cofail.inputs.unread_columns import Difference
from cofail.reporting.formats import plain, series
from cofail.reporting.reading import with_code

_MOST_NAMED = 4
_LAWS = {"weibull": "Weibull", "lognormal": "lognormal", "exponential": "exponential"}
_PAIR_LAWS = {"weibull_load_sharing": "Weibull load sharing", "freund": "Freund's model"}


class Change(NamedTuple):
    """What a reading does: to the system, to the figure that is asked for, or to its estimate.

    ``mission`` is the best or the worst, and ``limit`` an end of the figure's interval.
    ``unknown`` says why the reading has no figure.
    """

    edits: tuple[Edit, ...] = ()
    measure: str | None = None
    mission: str | None = None
    limit: int | None = None
    unknown: str | None = None


_ALL_TOGETHER = Reading("with all units together", Change())


def open_choices(top: Block, are_names_settled: bool) -> list[Assumption]:
    if top.kind == "fault tree":
        return []
    names = [] if are_names_settled else _repeated_names(top)
    return [*names, *_alpha(top), *_laws(top), *_records(top)]


def named(top: Block, kind: str) -> list[tuple[str, Block]]:
    """The blocks of a kind, each under its own name or the nearest one above it."""
    found, above = [], {-1: top.name}
    for depth, block in top.walk():
        is_bare = block.name == block.kind or block.name.endswith(f"-out-of-{block.n}")
        above[depth] = above[depth - 1] if is_bare else block.name
        found += [(above[depth], block)] * (block.kind == kind)
    return found


def listed(names: Any) -> str:
    distinct = list(dict.fromkeys(names))
    more = len(distinct) - _MOST_NAMED + 1
    return series(distinct if more < 2 else [*distinct[:-more], f"{more:,} more"])


def _repeated_names(top: Block) -> Iterator[Assumption]:
    """In series, one part fails less often than two. So there the copies are the worst reading."""
    found = repeats(top)
    remedy = "Set `repeated_names: copies` or `repeated_names: shared`."
    if len(found) > 1 or any(repeat.spans_groups for repeat in found):
        remedy = (
            "Set `repeated_names: copies`, and define what is one part under `parts`. "
            "`repeated_names: shared` does that for every repeated name."
        )
    for repeat in (repeat for repeat in found if repeat.groups):
        name = repeat.name
        readings = [
            Reading(f"if each train has its own {name}", Change()),
            Reading(f"if the trains share one {name}", Change(tuple(repeat.sharing))),
        ]
        if repeat.spans_groups:
            by_group = Change(tuple(repeat.sharing_by_group))
            readings.append(Reading(f"if each redundant group shares its own {name}", by_group))
        topic = f"whether the blocks named {name} are one part"
        yield Assumption(topic, tuple(readings), remedy, remedy_if_unknown=CANNOT_SHARE)


def _alpha(top: Block) -> Iterator[Assumption]:
    for name, block in named(top, "common_cause"):
        if block.value("alpha") and block.value("staggered") is None:
            staggered = Change((Edit(block, "staggered", True),))
            readings = (
                Reading(
                    f"if the alpha factors of {name} come from tests that were not staggered",
                    Change(),
                ),
                Reading(f"if the alpha factors of {name} come from staggered tests", staggered),
            )
            yield Assumption(
                f"how the alpha factors of {name} were counted",
                readings,
                "Add `staggered: false` or `staggered: true` under `common_cause`.",
            )


def _laws(top: Block) -> Iterator[Assumption]:
    users = defaultdict(list)
    for _, block in named(top, "fitted"):
        for key in block.sources:
            users[key].append(block)
    for key, blocks in users.items():
        source, cause = blocks[0].sources[key], key[1]
        if any(_states_law(block, cause) for block in blocks):
            continue
        kind, file = kind_of(source.data.records), source.data.path.name
        if kind == "pairs":
            option, laws, rivals = "model", _PAIR_LAWS, _rival_pair_laws(source)
        elif kind == "causes":
            option, laws, rivals = "family", _LAWS, _rival_laws(source, cause)
        else:  # A group's other laws lie within its interval, and a shock model has to be named.
            continue
        if not rivals:
            continue
        is_one_of_several = kind == "causes" and cause is not None and _causes(source) > 1
        subject = f"{cause} in {file}" if is_one_of_several else file
        readings, lines = list[Reading](), []
        for law in [next(iter(laws)), *rivals]:
            value = law if cause is None else {cause: law}
            edits = tuple(Edit(block, option, value) for block in blocks) if readings else ()
            readings.append(Reading(f"if the law of {subject} is {laws[law]}", Change(edits)))
            shown = cause if re.fullmatch(r"[\w .-]+", str(cause)) else "CAUSE"
            lines.append(f"`{option}: {f'{{{shown}: {law}}}' if is_one_of_several else law}`")
        yield Assumption(
            f"the law of {subject}",
            tuple(readings),
            f"The records cannot rule out any of these. Add {' or '.join(lines)} under "
            f"`fitted`, if you know it from more than {plain(file)}.",
        )


def _records(top: Block) -> Iterator[Assumption]:
    """What speaks against one law for the lives in a data file."""
    users = defaultdict(list)
    for _, block in named(top, "fitted"):
        data = next(iter(block.sources.values())).data
        users[data.identity].append((block, data))
    for uses in users.values():
        blocks, data = [block for block, _ in uses], uses[0][1]
        file = data.path.name
        if any(own.trend for _, own in uses):
            yield _trend(file)
        if data.populations:
            readings = _populations(data.populations, blocks, {})
            remedy = "Choose one with `population` under `fitted`."
            yield Assumption(f"the population in {file}", readings, remedy)
        if data.unread:  # A block can map only one column, so the others wait their turn.
            yield _unread(data.unread[0], file, blocks)


def _trend(file: str) -> Assumption:
    why = "cofail has no law of life for an asset that its repairs do not renew"
    return Assumption(
        f"the trend in {file}",
        (
            Reading("if every life is like the average of those seen", Change()),
            Reading("at any one age of the assets", Change(unknown=why)),
        ),
        "Add `renews: true` under `fitted`, if that average is fair for your units.",
    )


def _unread(found: Difference, file: str, blocks: list[Block]) -> Assumption:
    remedy = f"Under `fitted`: {with_code(found.remedy)}"
    if found.can_be_mapped:
        readings = _populations(found, blocks, {"columns": {"population": found.heading}})
        remedy += " Once it is mapped, choose one with `population`."
    else:
        why = "fitting those apart needs a change to the file"
        readings = (_ALL_TOGETHER, Reading("for one kind of unit", Change(unknown=why)))
    return Assumption(f"{found.heading} in {file}", readings, remedy)


def _populations(
    found: Difference, blocks: list[Block], mapping: dict[str, Any]
) -> tuple[Reading, ...]:
    """``mapping`` holds the lines that read the column, if it is not read yet."""
    readings = [_ALL_TOGETHER]
    for name in extremes(found.lives):
        lines = mapping | {"population": name}
        edits = tuple(Edit(block, *line) for block in blocks for line in lines.items())
        readings.append(Reading(f"for {name}", Change(edits)))
    return tuple(readings)


def _causes(source: Source) -> int:
    records = source.data.records
    return records.cause.nunique() if "cause" in records else 1


def _states_law(block: Block, cause: Any) -> bool:
    given = (block.value(name) for name in ("family", "shape", "model"))
    return any(
        x is not None and (not isinstance(x, Mapping) or cause is None or cause in x) for x in given
    )


def _rival_laws(source: Source, cause: Any) -> list[str]:
    data = source.fit.data
    lives = data.records if isinstance(data, NetData) else data
    fits = {law: fit_data(lives, law) for law in get_args(FamilyName)[1:]}
    own = {law: fit if cause is None else fit.causes[cause] for law, fit in fits.items()}
    return [law for law, fit in own.items() if fit.model and fit.aic < source.fit.aic + AS_GOOD]


def _rival_pair_laws(source: Source) -> list[str]:
    """Marshall-Olkin's likelihood is of another kind, and cannot be held against the others."""
    freund = PAIR_MODELS["freund"](**source.data.records)
    return ["freund"] * bool(freund.model and freund.aic < source.fit.aic + AS_GOOD)
