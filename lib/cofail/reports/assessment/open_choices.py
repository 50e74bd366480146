"""What a description leaves open about the system itself, as assumptions with their readings."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple, get_args

import numpy as np

from cofail.blocks.scipy_block import model_of
from cofail.estimation.causes.fitting import fit_failures
from cofail.estimation.choices import FamilyName
from cofail.estimation.rivals import AS_GOOD, PAIR_MODELS, kind_of
from cofail.estimation.verdicts import Assumption, Reading
from cofail.inputs.descriptions.block import Block
from cofail.inputs.descriptions.edits import Edit
from cofail.inputs.descriptions.fitted import Source
from cofail.inputs.descriptions.repeated_names import likeness, repeats
from cofail.models.part_groups import EventGroup
from cofail.reporting.formats import plain, series
from cofail.reporting.reading import with_code
from cofail.systems.common_cause import extra_tests_matter, tested_modes
from cofail.systems.mission import average_unavailability
from cofail.systems.proof_tests.left_down import MOST_MEMBERS
from cofail.systems.proof_tests.tested import Tested

_MOST_APART, _MOST_NAMED = 3, 4
_LAWS = {"weibull": "Weibull", "lognormal": "lognormal", "exponential": "exponential"}
_PAIR_LAWS = {"weibull_load_sharing": "Weibull load sharing", "freund": "Freund's model"}


class Change(NamedTuple):
    """What a reading does: to the system, to the figure that is asked for, or to its estimate.

    ``mission`` is a time, or a word of `missions`. ``limit`` is 0 for the lower and 1 the upper.
    ``unknown`` says why the reading has no figure.
    """

    edits: tuple[Edit, ...] = ()
    measure: str | None = None
    mission: float | str | None = None
    limit: int | None = None
    unknown: str | None = None


def open_choices(top: Block, are_names_settled: bool, mission: float) -> list[Assumption]:
    if top.kind == "fault tree":
        return []  # Its reader has asked about all that the files leave open.
    names = [] if are_names_settled else _repeated_names(top)
    return [
        *_wear(top, mission),
        *_extra_tests(top),
        *names,
        *_alpha(top),
        *_detected_beta(top),
        *_laws(top),
        *_records(top),
    ]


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


def _pools(blocks: list[tuple[str, Block]]) -> list[list[tuple[str, Block]]]:
    """A few blocks are asked about one by one. More move the figure one way, and go together."""
    alike = defaultdict(list)
    for name, block in blocks:
        alike[name, likeness(block)].append((name, block))
    return list(alike.values()) if len(alike) <= _MOST_APART else [blocks]


def _setting(pool: list[tuple[str, Block]], name: str, value: Any) -> Change:
    return Change(tuple(Edit(block, name, value) for _, block in pool))


def _wear(top: Block, mission: float) -> Iterator[Assumption]:
    blocks = [
        x for x in named(top, "tested") if model_of(x[1]).renews is None and model_of(x[1]).wears
    ]
    pools = _pools(blocks)
    if len({(name, likeness(block)) for name, block in blocks}) > _MOST_APART:
        is_worse = [_is_worse_unrenewed(model_of(block), mission) for _, block in blocks]
        pairs = list(zip(blocks, is_worse, strict=True))
        pools = [[block for block, own in pairs if own == side] for side in set(is_worse)]
    for pool in pools:
        names = listed(name for name, _ in pool)
        yield Assumption(
            f"what a test does to the wear of {names}",
            (
                Reading("if every test makes the unit as good as new", Change()),
                Reading("if only a unit found failed is replaced", _setting(pool, "renews", False)),
            ),
            "Add `renews: true` or `renews: false` under `tested`.",
        )


def _is_worse_unrenewed(block: Tested, mission: float) -> bool:
    """A unit that fails less as it ages is better left alone."""
    ages = block.interval * np.geomspace(1e-3, max(mission / block.interval, 2), 40)
    changes = np.diff(block.unit.hazard(ages))
    if (changes >= 0).all() or (changes <= 0).all():
        return bool(changes.sum() > 0)
    kept, renewed = (block._with(renews=renews, repair=0.0) for renews in (False, True))
    span = min(mission, 1000 * block.interval)
    return average_unavailability(kept, span) > average_unavailability(renewed, span)


def group_of(block: Block) -> EventGroup:
    return model_of(block).group if block.kind == "channels" else model_of(block)[0].group


def tested_groups(top: Block) -> list[tuple[str, Block]]:
    """Those with common failures that a test has to find."""
    kinds = () if top.kind == "fault tree" else ("common_cause", "channels")
    return [x for kind in kinds for x in named(top, kind) if tested_modes(group_of(x[1]))]


def groups_with_open_tests(top: Block) -> list[tuple[str, Block]]:
    return [group for group in tested_groups(top) if group[1].value("extra_tests") is None]


def without_extra_tests(groups: list[tuple[str, Block]]) -> Change:
    return _setting(groups, "extra_tests", False)


def _extra_tests(top: Block) -> Iterator[Assumption]:
    groups = groups_with_open_tests(top)
    for pool in _pools([x for x in groups if extra_tests_matter(group_of(x[1]).events)]):
        under = " or ".join(dict.fromkeys(f"`{block.kind}`" for _, block in pool))
        remedy = f"Add `extra_tests: true` or `extra_tests: false` under {under}."
        if any(len(group_of(block).names) > MOST_MEMBERS for _, block in pool):
            remedy = f"Add `extra_tests: true` under {under} if that is the practice."
        yield Assumption(
            f"what a test finds after a common failure of {listed(name for name, _ in pool)}",
            (
                Reading("if one failure found has the other units tested at once", Change()),
                Reading("if a test finds only its own unit", without_extra_tests(pool), True),
            ),
            remedy,
        )


def _repeated_names(top: Block) -> Iterator[Assumption]:
    found = repeats(top)
    if not (asked := [repeat for repeat in found if repeat.is_across_trains]):
        return
    names, each = (
        listed(repeat.name for repeat in asked),
        "each name is" if asked[1:] else "they are",
    )
    edits = tuple(edit for repeat in asked for edit in repeat.sharing)
    remedy = "Set `repeated_names: copies` or `repeated_names: shared`."
    if len(found) > 1:
        remedy = (
            "Set `repeated_names: copies`, or define what is one part under `parts`."
            + " `repeated_names: shared` does that for every repeated name." * (asked == found)
        )
    yield Assumption(
        f"whether the blocks named {names} are one part",
        (
            Reading("if each train has its own", Change()),
            Reading(f"if {each} one part that the trains share", Change(edits), True),
        ),
        remedy,
    )


def _alpha(top: Block) -> Iterator[Assumption]:
    groups = [x for x in named(top, "common_cause") if x[1].value("alpha")]
    for pool in _pools([x for x in groups if x[1].value("staggered") is None]):
        yield Assumption(
            f"how the alpha factors of {listed(name for name, _ in pool)} were counted",
            (
                Reading("if they come from tests that were not staggered", Change()),
                Reading("if they come from staggered tests", _setting(pool, "staggered", True)),
            ),
            "Add `staggered: false` or `staggered: true` under `common_cause`.",
        )


def _detected_beta(top: Block) -> Iterator[Assumption]:
    """Many data sheets give one β, for both kinds of failure."""
    blocks = [
        (name, block)
        for name, block in named(top, "channels")
        if block.value("beta_detected") is None and block.n > 1
        if model_of(block).beta * model_of(block).detected
    ]
    for pool in _pools(blocks):
        edits = tuple(Edit(block, "beta_detected", model_of(block).beta) for _, block in pool)
        yield Assumption(
            f"the common cause in the detected failures of {listed(name for name, _ in pool)}",
            (
                Reading("if detected failures have no common cause", Change()),
                Reading("if detected failures have the β of undetected ones", Change(edits)),
            ),
            "Add `beta_detected` under `channels`, even if it is 0.",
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
        readings, lines = list[Reading](), []
        for law in [next(iter(laws)), *rivals]:
            value = law if cause is None else {cause: law}
            edits = tuple(Edit(block, option, value) for block in blocks) if readings else ()
            readings.append(Reading(f"if it is {laws[law]}", Change(edits)))
            shown = cause if re.fullmatch(r"[\w .-]+", str(cause)) else "CAUSE"
            lines.append(f"`{option}: {f'{{{shown}: {law}}}' if is_one_of_several else law}`")
        yield Assumption(
            f"the law of {f'{cause} in ' * is_one_of_several}{file}",
            tuple(readings),
            f"The records cannot rule out any of these. Add {' or '.join(lines)} under "
            f"`fitted`, if you know it from more than {plain(file)}.",
        )


def _records(top: Block) -> Iterator[Assumption]:
    """Each other reading of a data file that changes what it shows."""
    users, readings = defaultdict(list), {}
    for _, block in named(top, "fitted"):
        data = next(iter(block.sources.values())).data
        users[data.identity].append(block)
        readings[data.identity] = data.reading
    for identity, blocks in users.items():
        file = readings[identity]["file"]
        doubts = readings[identity]["details"].values()
        if any(doubt.get("kind", "").endswith("trend") for doubt in doubts):
            yield from _trend(file, blocks)
        for doubt in doubts:
            others = [x for x in doubt.get("readings", [])[1:] if x["options"]]
            words = "for {}" if doubt.get("kind") == "populations" else "{}"
            found = [
                Reading(
                    words.format(x["words"].replace("If ", "if ", 1)),
                    Change(tuple(Edit(b, k, v) for b in blocks for k, v in x["options"].items())),
                )
                for x in others
            ]
            if "readings" in doubt and not others:
                why = "that reading needs a change to the file"
                found = [Reading("if it is read the other way", Change(unknown=why))]
            if found:
                remedy = f"Under `fitted`: {with_code(doubt['remedy'])}"
                remedy += " Then choose one with `population`." * any(
                    {"columns", "population"} <= x["options"].keys() for x in others
                )
                taken = Reading(f"with {file} as it was read", Change())
                yield Assumption(f"{doubt['topic']} in {file}", (taken, *found), remedy)


def _trend(file: str, blocks: list[Block]) -> Iterator[Assumption]:
    if not all(block.value("renews") for block in blocks):
        why = "cofail has no law of life for an asset that its repairs do not renew"
        yield Assumption(
            f"the trend in {file}",
            (
                Reading("if every life is like the average of those seen", Change()),
                Reading("at any one age of the assets", Change(unknown=why)),
            ),
            "Add `renews: true` under `fitted`, if that average is fair for your units.",
        )


def _causes(source: Source) -> int:
    records = source.data.records
    return records.cause.nunique() if "cause" in records else 1


def _states_law(block: Block, cause: Any) -> bool:
    given = (block.value(name) for name in ("family", "shape", "model"))
    return any(
        x is not None and (not isinstance(x, Mapping) or cause is None or cause in x) for x in given
    )


def _rival_laws(source: Source, cause: Any) -> list[str]:
    fits = {law: fit_failures(source.data.records, law) for law in get_args(FamilyName)[1:]}
    own = {law: fit if cause is None else fit.causes[cause] for law, fit in fits.items()}
    return [law for law, fit in own.items() if fit.model and fit.aic < source.fit.aic + AS_GOOD]


def _rival_pair_laws(source: Source) -> list[str]:
    """Marshall-Olkin's likelihood is of another kind, and cannot be held against the others."""
    freund = PAIR_MODELS["freund"](**source.data.records)
    return ["freund"] * bool(freund.model and freund.aic < source.fit.aic + AS_GOOD)
