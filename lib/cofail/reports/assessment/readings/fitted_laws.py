"""Whether the law of each fitted block stands: its rivals, and its test against its records."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple, get_args

import numpy as np

from cofail.estimation.causes.data import NetData
from cofail.estimation.causes.fitting import fit_data
from cofail.estimation.choices import FamilyName
from cofail.estimation.dependence.fitting import DEPENDENCE, fit_dependence
from cofail.estimation.dependence.result import DependenceFit
from cofail.estimation.fit import Fit
from cofail.estimation.forms import kind_of
from cofail.estimation.goodness import goodness_of_fit
from cofail.estimation.pairs.exponential import fit_freund
from cofail.estimation.rivals import AS_GOOD, CLEARLY_BETTER
from cofail.estimation.shocks.rivals import default_model, rival_shock_fits, standing_aics
from cofail.estimation.verdicts import Assumption, Reading
from cofail.inputs.descriptions.block import Block
from cofail.inputs.descriptions.edits import Edit
from cofail.inputs.descriptions.fitted import Source, resolution_of
from cofail.inputs.text import keyword
from cofail.reporting.formats import figure, plain
from cofail.reports.assessment.readings.changes import Change, named

# Stricter than in `cofail fit`, since here a false alarm costs the user a verdict.
REJECTED = 0.01
_WORDS = {
    "weibull": "Weibull",
    DEPENDENCE: "the model with all three kinds of dependence",
    "weibull_load_sharing": "Weibull load sharing alone",
    "freund": "Freund's model",
    "marshall_olkin": "Marshall-Olkin's model",
    "constant": "the constant model",
    "lethal": "the model with lethal shocks",
}


class Law(NamedTuple):
    """``lines`` choose it under ``fitted``. Its ``aic`` can be held against those of its rivals."""

    name: str
    fit: Fit
    aic: float
    lines: Mapping[str, Any]

    @property
    def words(self) -> str:
        words = _WORDS.get(self.name, f"model {self.name}" if "-" in self.name else self.name)
        shape = self.lines.get("shape")
        return f"{words} with a shape of {figure(shape, 3)}" if shape else words


def fitted_laws(top: Block) -> Iterator[Assumption]:
    users = defaultdict(list)
    for _, block in named(top, "fitted"):
        for key in block.sources:
            users[key].append(block)
    for key, blocks in users.items():
        yield from _FittedLaw(blocks, blocks[0].sources[key], cause=key[1]).assumptions()


class _FittedLaw:
    """The ``blocks`` rest on one fit: that of a ``cause``, or with None of the whole file."""

    def __init__(self, blocks: list[Block], source: Source, cause: Any) -> None:
        self.blocks, self.source, self.cause = blocks, source, cause
        self.records, self.file = source.data.records, source.data.path.name
        self.is_one_of_several = cause is not None and len(source.fit.data.records.names) > 1
        self.subject = f"{cause} in {self.file}" if self.is_one_of_several else self.file

    def assumptions(self) -> Iterator[Assumption]:
        laws = {"causes": self._of_causes, "shocks": self._of_shocks}
        own, *others = laws.get(kind_of(self.records), self._of_groups)()
        best = min([own.aic, *(law.aic for law in others if law.fit.model)])
        is_named = any(self._given(name) is not None for name in ("family", "shape", "model"))
        bound = own.aic - CLEARLY_BETTER if is_named else own.aic + AS_GOOD
        # A rival that the best leaves far behind is no reading, however this law fares.
        bound = min(bound, best + CLEARLY_BETTER)
        rivals = [law for law in others if law.fit.model and law.aic < bound]
        if rivals:
            yield self._choice(own, rivals)
        if isinstance(own.fit, DependenceFit) and resolution_of(self.blocks[0]._arguments) is None:
            yield from self._ties(own.fit)
        if not any(block.value("accept_misfit") for block in self.blocks):
            likeliest = min([own, *rivals], key=lambda law: law.aic)
            if (p_value := goodness_of_fit(likeliest.fit).p_value) <= REJECTED:
                yield self._misfit(likeliest, p_value)

    def _given(self, option: str) -> Any:
        """What the blocks say of it, for this cause."""
        for block in self.blocks:
            value = block.value(option)
            if isinstance(value, Mapping) and self.cause is not None:
                value = value.get(self.cause)
            if value is not None:
                return value
        return None

    def _of_causes(self) -> list[Law]:
        fit, lives = self.source.fit, self.source.fit.data
        family: Any = self._given("family") or "weibull"
        shape = self._given("shape")
        if isinstance(lives, NetData):  # The other causes are suspensions to this one.
            code = np.where(lives.records.code == lives.records.names.index(self.cause), 0, -1)
            lives = replace(lives.records, code=code, names=(self.cause,))
            shape = None if family == "exponential" else shape
            fit = fit_data(lives, family, shape)
        is_plain = isinstance(family, str) and not isinstance(shape, Mapping)
        name, lines = (family, {"shape": shape}) if is_plain else ("as you gave it", {})
        laws = [Law(name, fit, fit.aic, {"family": family} | lines)]
        for rival in get_args(FamilyName):
            if rival != family or shape:
                other = fit_data(lives, rival)
                laws.append(Law(rival, other, other.aic, {"family": rival, "shape": None}))
        return laws

    def _of_shocks(self) -> list[Law]:
        rivals = rival_shock_fits(self.records, shocks=self._given("shocks"))
        name: Any = self._given("model") or default_model(rivals)
        fit = self.source.fit
        aics = standing_aics(rivals)
        others = [Law(k, rivals[k], aic, {"model": k}) for k, aic in aics.items() if k != name]
        return [Law(name, fit, aics.get(name, fit.aic), {"model": name}), *others]

    def _of_groups(self) -> list[Law]:
        name, fit = keyword(self._given("model") or DEPENDENCE), self.source.fit
        shape, resolution = self._given("shape"), resolution_of(self.blocks[0]._arguments)
        if name == "marshall_olkin":  # To name it is to say that a tie is a shock.
            resolution = 0.0
        whole = fit_dependence(
            self.records, needed=self._given("needed") or 1, resolution=resolution
        )
        aic = fit.aic
        if name == "weibull_load_sharing" and whole.peak:
            aic = 2 * fit.free_parameters - 2 * whole.peak.with_load_alone(fit.params)
        if name == "freund" and whole.data.proves_a_shock:
            aic = np.inf
        laws = [Law(name, fit, aic, {"model": name, "shape": shape})]
        if name != DEPENDENCE or shape:
            lines = {"model": DEPENDENCE, "shape": None, "resolution": resolution}
            laws.append(Law(DEPENDENCE, whole, whole.aic, lines))
        # Freund's units may differ, but its likelihood has no place for a tie.
        if kind_of(self.records) == "pairs" and name != "freund" and not whole.data.rows.ties:
            freund = fit_freund(self.records)
            lines = {"model": "freund", "shape": None, "resolution": None}
            laws.append(Law("freund", freund, freund.aic, lines))
        return laws

    def _choice(self, own: Law, rivals: list[Law]) -> Assumption:
        readings = [Reading(f"if the law of {self.subject} is {own.words}", Change())]
        for law in rivals:
            change = Change(tuple(self._edits(law)))
            words = f"if the law of {self.subject} is {law.words}"
            readings.append(Reading(words, change, is_rival=True))
        best = min(rivals, key=lambda law: law.aic)
        if best.aic < own.aic - CLEARLY_BETTER:
            remedy = f"The records clearly prefer {best.words}. Write {self._line(best)}"
            remedy += " and no `shape`" if self._given("shape") else ""
            remedy += " under `fitted`."
        else:
            lines = " or ".join(self._line(law) for law in [own, *rivals])
            remedy = (
                f"The records cannot rule out any of these. Add {lines} under `fitted`, if you "
                f"know it from more than {plain(self.file)}."
            )
        return Assumption(f"the law of {self.subject}", tuple(readings), remedy)

    def _edits(self, law: Law) -> Iterator[Edit]:
        for block in self.blocks:
            for option, value in law.lines.items():
                if value is None and block.value(option) is None:
                    continue
                if self.cause is None:
                    yield Edit(block, option, value)
                else:
                    yield Edit(block, option, {self.cause: value}, self._by_cause(block, option))

    def _by_cause(self, block: Block, option: str) -> dict[Any, Any] | None:
        """One value for all the causes, spelt out so that one of them can have another."""
        value, family = block.value(option), block.value("family")
        if value is None or isinstance(value, Mapping):
            return None
        causes = self.source.fit.data.records.names
        if option == "shape" and isinstance(family, Mapping):
            causes = [cause for cause in causes if family.get(cause) != "exponential"]
        return dict.fromkeys(causes, value)

    def _line(self, law: Law) -> str:
        option = next(iter(law.lines))
        if not self.is_one_of_several:
            return f"`{option}: {law.name}`"
        cause = self.cause if re.fullmatch(r"[\w .-]+", str(self.cause)) else "CAUSE"
        return f"`{option}: {{{cause}: {law.name}}}`"

    def _ties(self, fit: DependenceFit) -> Iterator[Assumption]:
        data, resolutions = fit.data, {}
        if (step := data.grid.unseen_step) and self._needs_inspections(fit, step):
            line = f"resolution: {step:.3g}"
            resolutions[f"if inspections made the ties in {self.subject} ({line})"] = step
        if data.joined:
            resolutions[f"if the closest failures in {self.subject} were separate events"] = 0.0
        readings = [Reading(f"if the ties in {self.subject} were shocks", Change())]
        for words, resolution in resolutions.items():
            edits = tuple(Edit(block, "resolution", resolution) for block in self.blocks)
            readings.append(Reading(words, Change(edits)))
        if resolutions:
            yield Assumption(
                f"how exact the times in {self.subject} are",
                tuple(readings),
                "Under `fitted`, add `resolution: 0` if the times are exact, or else how late a "
                "failure may have been recorded, as in `resolution: 2 weeks`.",
            )

    def _needs_inspections(self, fit: DependenceFit, step: float) -> bool:
        """Times that look exact give no sign of inspections but ties, which those must explain."""
        if not fit.data.grid.is_exact:
            return fit.has_unexplained_ties
        inspected = fit_dependence(self.records, shape=self._given("shape"), resolution=step)
        return "shock" not in inspected.shown

    def _misfit(self, law: Law, p_value: float) -> Assumption:
        why = f"the records reject {law.words} (p = {figure(p_value, 1)}), and no rival is better"
        return Assumption(
            f"a law that fits {self.subject}",
            (
                Reading("if the fitted law is near enough", Change()),
                Reading("under a law that fits", Change(unknown=why, is_misfit=True)),
            ),
            f"`cofail fit` shows where it strays from {plain(self.file)}. If that does not "
            "matter for this system, add `accept_misfit: true` under `fitted`.",
        )
