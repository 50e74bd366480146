# ---
# jupyter:
#   jupytext:
#     formats: ipynb,py:percent
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Failure rates under periodic maintenance
#
# Kyung-Hwan Cho (2015), *A Comparative Analysis of Failure Rate, Effective Failure Rate and
# Equivalent Failure Rate of A System Composed of Identical Parallel Units*. In Korean.
#
# **The question.** A reliability model of a whole ship wants one failure rate for each block.
# But a redundant block has no single rate: it starts out very safe, and grows less so as its units
# fail. Practice often uses 1/MTTF. If the block is overhauled at a fixed interval, is that right,
# and what should be used instead?

# %% tags=["parameters"]
# failure rate of one unit
rate = 0.00039
# number of identical units
units = 2
# how many of them must work
needed = 1
# your system, or its YAML file, in place of those units
system = None
# maintenance interval T
interval = 1350
# numbers of units to compare
unit_counts = [1, 2, 3, 4, 5]
# end of the time axes; from the system's life if null
horizon = None
# rates are shown per this many time units
rate_scale = 1000000.0
# rate to meet; half of today's if no target is set
target_rate = None
# MTBF to meet, in place of target_rate
target_mtbf = None
# which rate target_rate applies to
target_measure = "pre_effective"
# common-shock rates to add, as shares of 1/MTTF
shock_shares = [0.001, 0.01, 0.1]
# unit of all times, and of bare rates
time_unit = "h"

# %% [markdown]
# ## What held and what did not
#
# **What the paper gives you.** A reason not to use 1/MTTF as the failure rate of a redundant block
# that is overhauled, and a rate to use in its place: the equivalent rate, which gives the right
# reliability at the end of the interval. At short intervals 1/MTBF is a good approximation of it.

# %%
import numpy as np

import cofail as cf
from cofail.papers.failure_rates.claims import claims
from cofail.papers.failure_rates.example import Example, as_block
from cofail.papers.failure_rates.extension import Extension, error_of_mttf, stated_target
from cofail.papers.failure_rates.hidden import show_simplified_formulas, teeth
from cofail.papers.shared import lead_with_system
from cofail.pipeline.notebook import finish, start
from cofail.reporting.diagrams import block_diagram
from cofail.reporting.formats import figure, percent

params, report = start("failure_rates", globals())
lead_with_system(params, report)
report.verdicts()

# %% [markdown]
# ## Assumptions
#
# - The paper's system is $n$ like units in parallel, all running. It works while one does.
# - Units fail independently, at a constant rate $\lambda$.
# - Nothing is repaired between overhauls. Every $T$ hours, and at once if the system fails, all is
#   restored to new in no time.
#
# Only the last of these is needed here: give `system`, and the results are for your own blocks.
# The paper's example is a ship's two generators, with figures that the author offers as hypothetical.
#
# The cells below use the library as `import cofail as cf`, and `params` holds the values at the top.
# Put a number of your own in any of them, and run on.

# %% tags=["lesson"]
generator = cf.Exponential(rate=params.rate)
plant = cf.KOutOfN(k=params.needed, n=params.units, unit=generator)
if params.system:
    described = cf.build_system(params.system, params.time_unit)
    plant = described.lifetime

ax = plant.plot("sf")

# %%
block = described if params.system else as_block(plant)
report.figure("figure-1", block_diagram(block), "The system analysed.")

# %% [markdown]
# ## Four rates for one system
#
# One unit has a constant hazard, equal to 1/MTTF. The parallel system does not. Its reliability,
# hazard and mean life are
#
# $$ R(T) = 1 - (1 - e^{-\lambda T})^n \tag{1} $$
#
# $$ \lambda(T) = \frac{n \lambda e^{-\lambda T} (1 - e^{-\lambda T})^{n-1}}{1 - (1 - e^{-\lambda T})^n} \tag{2} $$
#
# $$ \mathrm{MTTF} = \int_0^\infty R(t)\,dt = \frac{1}{\lambda} \sum_{k=1}^{n} \frac{1}{k} \tag{3} $$
#
# Under maintenance each interval is a fresh start. It brings a failure with probability
# $1 - R(T)$, and on average $\int_0^T R$ of running time. So the mean time between failures is
#
# $$ \mathrm{MTBF}_T = \frac{\int_0^T R(t)\,dt}{1 - R(T)} \tag{4} $$
#
# Some tools report $T / (1 - R(T))$ under the same name. That credits a failed system with the
# rest of its interval, and is larger. Here MTBF always means equation 4.
#
# Beside the hazard, the paper compares three rates. The **effective** rate ignores maintenance:
#
# $$ \lambda_{\mathrm{eff}} = 1 / \mathrm{MTTF} \tag{5} $$
#
# The **pre-effective** rate is the long-run number of system failures per hour. It reaches the
# effective rate only as $T \to \infty$:
#
# $$ \lambda_T = 1 / \mathrm{MTBF}_T \tag{6} $$
#
# The **equivalent** rate is that of a single unit with the same reliability at $T$:
#
# $$ \lambda_E = -\frac{\ln R(T)}{T} = \frac{1}{T} \int_0^T \lambda(t)\,dt \tag{7} $$
#
# ## Results
#
# One call gives all of these, for any lifetime.

# %% tags=["lesson"]
today = cf.failure_rates(plant, interval=params.interval)
now = today.iloc[0]
print(f"MTTF {now.mttf:.6g}, MTBF {now.mtbf:.6g}")

# %%
example = Example(params, block, today)
report.note_edit("the system", example.is_edited)
caption = f"The system at T = {example.time_text(now.name)}."
report.table("example", example.results(with_printed=report.is_paper), caption, digits=7)
long_run = (
    f"With this interval the system fails at {example.rate_text(now.pre_effective)} in the long run, "
    f"where 1/MTTF gives {example.rate_text(now.effective)}."
)
report.say(long_run)
if now.pre_effective:
    report.say(f"That is **{figure(now.effective / now.pre_effective, 3)} times** the true rate.")

# %% [markdown]
# Redundancy helps most while a system is new, because at first more than one thing must go wrong.

# %%
report.figure(
    "figure-2", example.system_and_parts(), "Reliability and hazard, with no maintenance."
)

# %% [markdown]
# More units keep the hazard low for longer. They do not change where it ends: a system that has
# grown old is running on the fewest units that it can.

# %%
one, k, counts = example.unit, example.needed, example.unit_counts

# %% tags=["lesson"]
larger = [cf.KOutOfN(k=k, n=n, unit=one) for n in counts]
print("Hazards today:", ", ".join(f"{s.hazard(now.name):.3g}" for s in larger))

# %%
counted = "units" if example.is_set else "copies of the whole system"
caption = f"The hazard with n {counted}, of which {k} must work."
report.figure("figure-3", example.hazard_by_units(larger), caption)
end = example.t[-1]

# %% [markdown]
# Maintenance sends the system back to the start of its hazard curve. The longer the interval, the
# less that matters, and MTBF approaches MTTF.

# %% tags=["lesson"]
by_interval = cf.failure_rates(plant, interval=np.linspace(end / 2000, end, 240))

# %%
example.use_curves(by_interval)
report.note_edit("the system", example.is_edited)
report.figure("figure-4", example.mtbf_and_mttf(), "MTBF against the maintenance interval.")

# %% [markdown]
# The effective rate is a flat line that takes no notice of the interval. The paper therefore advises
# against it for maintained systems. It proposes the equivalent rate, which gives the right
# reliability when the block is put in series with others.
#
# The author also questions 1/MTTF for a system that is never repaired, where a handbook does recommend
# it. A rate is the reciprocal of a mean life only if the life is exponential, and a redundant
# system's is not. Its hazard starts below 1/MTTF and ends above it, as Figure 5 shows for the
# paper's system.

# %%
report.figure("figure-5", example.four_rates(), "The four rates against the maintenance interval.")

# %% [markdown]
# The paper ends on an observation. At short intervals the pre-effective and equivalent rates
# nearly coincide, and it asks why. It suggests, tentatively, that the pre-effective rate be used as
# an approximation of the equivalent rate, in place of 1/MTTF. The last section shows when that is
# sound.

# %%
report.figure("figure-6", example.close_rates(), "The two rates, up to today's interval.")

# %% [markdown]
# ## Differences from the paper
#
# Each printed number, formula and conclusion is a row of the ledger.

# %%
finish(params, report, lambda: claims(example))

# %% [markdown]
# ## Rerun it
#
# ```
# cofail run failure_rates -p rate "120 per 1e6 h" -p units 3 -p interval 720 --out my-run
# cofail run failure_rates -f params/failure_rates/power_plant.yaml --out my-run
# ```
#
# The second runs a system described in YAML: load-sharing generators, a group under cumulative
# shocks, and a switchboard. `cofail list failure_rates` explains every parameter. For a report on
# your system alone, use `cofail assess`.
#
# ## Beyond the paper: why two rates agree, and which interval to choose
#
# *This section is ours, not the author's.*
#
# The density is $\lambda(t) R(t)$, so $1 - R(T) = \int_0^T \lambda R$. Put that in equations 4 and 6:
#
# $$ \lambda_T = \frac{\int_0^T \lambda(t) R(t)\,dt}{\int_0^T R(t)\,dt} $$
#
# Both rates are means of the hazard over the interval. The equivalent rate is the plain mean, and
# the pre-effective rate weights each age by the chance of reaching it. The weights lie between
# $R(T)$ and 1, so for any system
#
# $$ R(T)\,\lambda_E \le \lambda_T \le \lambda_E / R(T) $$
#
# The two agree whenever the system is likely to last the interval, so the author's approximation is
# sound there. If the hazard rises, the weights favour its low, early part, and it errs a little low:
# $\lambda_T \le \lambda_E \le \lambda(T)$.

# %% tags=["lesson"]
print(f"The chance of failing within an interval is {plant.cdf(now.name):.3g}.")
print(f"The two rates are {now.pre_effective:.4g} and {now.equivalent:.4g}.")

# %%
gap = abs(now.pre_effective / now.equivalent - 1) if now.equivalent else 0
report.say(f"Here they differ by {percent(gap)}.")

# %% [markdown]
# For like units at a constant rate, the error of 1/MTTF depends only on $\lambda T$ and the numbers
# of units. It errs on the safe side, but by enough to hide most of what redundancy gains.

# %%
caption = f"How many times 1/MTTF overstates the rate of n units, of which {k} must work."
report.figure("error-of-mttf", error_of_mttf(k, counts), caption)
target = stated_target(example)  # yours, or half of today's rate

# %% [markdown]
# The practical question runs the other way: given a target, how long may the interval be?

# %% tags=["lesson"]
answer = cf.longest_interval(plant, rate=target, measure=params.target_measure)

# %%
ours = Extension(example, target, answer)
report.say(ours.interval_text())
lead_with_system(params, report, f"{long_run} {ours.interval_text()}")
typical = ours.typical_rate  # 1/MTTF

# %% [markdown]
# As the interval shrinks, every one of these rates but 1/MTTF tends to the hazard of a new system.
# For the paper's redundant units that is zero, so any target can be met. A shock that fails all
# units at once needs no earlier failure, and no overhaul prevents it. Its rate is a floor.

# %% tags=["lesson"]
shock_rates = typical * np.array(params.shock_shares)
shocked = {r: cf.Series(plant, cf.Exponential(rate=r)) for r in shock_rates}
print("Floors:", ", ".join(f"{cf.rate_floor(s):.3g}" for s in shocked.values()))

# %%
caption = (
    "The rate against the interval, with common shocks added. Their rates are in the axis's unit."
)
report.figure("common-shock-floor", ours.floors(shocked), caption)
report.table("intervals", ours.intervals(shocked), "The longest interval that meets the target.")

# %% [markdown]
# Blocks in series compete to fail the system. Maintenance changes which of them wins, since it
# helps redundant and wearing blocks and does nothing for a single part with a constant rate.

# %%
report.table("causes", ours.causes(), "Each cause's share of the system's failures.")
report.say(ours.causes_text())

# %% [markdown]
# ## Beyond the paper: when failures are hidden
#
# *This section is ours, and its values are invented.* In a protection system nobody sees a failure until a
# proof test. What counts is then the share of time that the system is down, and not how often it fails.
# A test that misses some failures leaves a part of each tooth standing. Time is counted in test intervals.

# %% tags=["lesson"]
valve = cf.Tested(cf.Exponential(rate=0.03), interval=1, repair=0.001, coverage=0.9)
valves = cf.Parallel(*cf.common_cause_parts(["A", "B"], unit=valve, beta=0.1))
mission = 10
print(f"Mean unavailability: {cf.average_unavailability(valves, mission):.3g}")
print(f"Due to common cause: {cf.common_cause_share(valves, mission):.0%}")

# %%
report.figure("hidden-failures", teeth(valves, mission), "The unavailability of the tested valves.")

# %% [markdown]
# The usual formulas take $\lambda T$ to be small, tests to be perfect and repairs to be instant. One unit
# is then down for the share $\lambda T / 2$ of the time. With $x = (1 - \beta)\lambda T$, one of two is down
# for $x^2/3 + \beta\lambda T/2$, and two of three for $x^2 + \beta\lambda T/2$.

# %%
show_simplified_formulas(report)
