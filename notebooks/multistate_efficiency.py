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
# # Efficiency of a multi-state k-out-of-n system
#
# Jihyun Kim, Hae Byur Nam and Ji Hwan Cha (2013), *Study on the Efficiency of Multi-State
# k-out-of-n System*. In Korean.
#
# **The question.** A station with five pumps still counts as working with two, but it delivers much
# less. How much does such a system deliver over its whole life? And if there is money for just one
# repair, which failure should get it?

# %% tags=["parameters"]
# units that must work, for each system
k = [1, 2]
# units in all, for each system
n = [4, 5]
# a unit's lifetime or its YAML file; a list to compare several
unit = [
    {
        "name": "λ(t) = t + 1",
        "hazard": [{"coefficient": 1, "power": 1}, {"coefficient": 1, "power": 0}],
    },
    {"name": "λ(t) = 1", "exponential": {"rate": 1}},
    {"name": "λ(t) = 0.8 t^(−0.2)", "hazard": [{"coefficient": 0.8, "power": -0.2}]},
]
# output per unit of time in each state: level, decay and decay_per_failure
efficiency = {"decay": 1, "decay_per_failure": 1}
# a plan of your own to evaluate: the failures to repair
repairs_at = None
# most repairs that a plan may use
repair_budget = 3
# cost of a repair, in units of total efficiency
repair_cost = 0
# unit of all times, and of bare rates
time_unit = "h"

# %% [markdown]
# ## What held and what did not
#
# **What the paper gives you.** A measure of all that a k-out-of-n system delivers before it fails,
# which extends mean life to systems whose output drops with each lost unit. Its two theorems give
# that total with no repair and with one minimal repair, for any hazard, so that you can choose which
# failure to repair.

# %%
import cofail as cf
from cofail.papers.multistate_efficiency.claims import claims
from cofail.papers.multistate_efficiency.example import Example
from cofail.papers.multistate_efficiency.extension import Extension
from cofail.pipeline.notebook import finish, start

params, report = start("multistate_efficiency", globals())
report.verdicts()

# %% [markdown]
# ## Assumptions
#
# - There are $n$ like, independent units with hazard $\lambda(t)$. All start new.
# - The **state** is the number $m$ of working units. Below $k$ the system has failed for good.
# - In state $m$ at time $t$ it delivers $\phi_m(t)$ per unit of time: its **efficiency**.
# - A **minimal repair** takes no time, and returns a failed unit to work at the age that it had.
#
# The paper has $\phi_m$ fall with age and with each failure. The computation needs neither.
# Its examples have no unit of time; the axes here use `time_unit`.
#
# The cells below use the library as `import cofail as cf`, and `params` holds the values at the top.
# Put a number of your own in any of them, and run on.
# A unit can be any lifetime, such as `cf.Weibull(shape=2, scale=1)` or `cf.FromHazard(lambda t: t + 1)`.
# An efficiency is any function of the working units and the time, such as
# `lambda working, t: np.exp(-(6 - working) * t)`.

# %% tags=["lesson"]
lives = [block.lifetime for block in params.unit_blocks]
systems = [cf.KOutOfN(k=k, n=n, unit=life) for k, n in params.sizes for life in lives]
outputs = [params.efficiency.function(s.k, s.n) for s in systems]

ax = systems[0].plot("sf", label=f"{systems[0].k} out of {systems[0].n}")
ax = lives[0].plot("sf", ax=ax, label="one unit")

# %%
example = Example(params, systems, outputs)
report.note_edit("the systems", example.is_edited)
picture = example.efficiency_functions(as_in_paper=report.is_paper)
report.figure("figure-2.1", picture, "The efficiency in each state.")

# %% [markdown]
# ## Total efficiency
#
# Let $T_a$ be the gap before failure $a$, and $S_a = T_1 + \dots + T_a$ the time of that failure.

# %%
caption = f"The life of the {example.shown.size} system, with no repair."
report.figure("figure-2.2", example.time_line(with_repair=False), caption)

# %% [markdown]
# One life delivers the area under the efficiency of whichever state it is in:
#
# $$ \Phi = \sum_{a=1}^{n-k+1} \int_{S_{a-1}}^{S_a} \phi_{n-a+1}(t)\,dt \tag{2.1} $$
#
# The **total efficiency** is its mean, $E[\Phi]$ (equation 2.2). With $\phi = 1$ that is the mean
# life. Theorem 2.1 writes it as nested integrals over the joint density of the gaps. With $H$ the
# cumulative hazard of a unit, that density is
#
# $$ f(t_1, \dots, t_a) = \prod_{j=1}^{a} (n-j+1)\,\lambda(s_j)\,e^{-(n-j+1) [H(s_j) - H(s_{j-1})]} $$
#
# A minimal repair at failure $l$ leaves everything as it was a moment before. So one state is lived
# through twice, and there is one gap more.

# %%
report.figure(
    "figure-3.1", example.time_line(with_repair=True), "The same life, with one minimal repair."
)

# %% [markdown]
# $$ \Phi = \sum_{a=1}^{l} \int_{S_{a-1}}^{S_a} \phi_{n-a+1}(t)\,dt + \sum_{a=l+1}^{n-k+2} \int_{S_{a-1}}^{S_a} \phi_{n-a+2}(t)\,dt \tag{3.1} $$
#
# Theorem 3.1 gives the mean of this (equation 3.2), again as nested integrals, up to $n-k+2$ deep.
#
# We compute the same quantity as one integral, by asking which state the system is in at each time:
#
# $$ E[\Phi] = \int_0^\infty \sum_{m=k}^{n} \phi_m(t)\,P(\text{state } m \text{ at } t)\,dt $$
#
# On the clock $H(t)$, state $m$ is left at the constant rate $m$, whatever the hazard. The state
# probabilities are then those of a simple chain, in which a repair repeats one stage.
#
# ## Results
#
# The paper tries a rising, a constant and a falling hazard on two systems. It states the
# efficiencies only for 2-out-of-5: $\phi_m(t) = e^{-(6-m)t}$. Its 1-out-of-4 tables follow from
# $\phi_m(t) = e^{-(5-m)t}$, so that both systems start at $e^{-t}$. These are the defaults.

# %% tags=["lesson"]
cases = list(zip(systems, outputs, strict=True))
unrepaired = [cf.total_efficiency(s, output) for s, output in cases]
repaired = [
    [cf.total_efficiency(s, output, repairs_at=[failure]) for failure in range(1, s.n - s.k + 2)]
    for s, output in cases
]

# %%
example.use_totals(unrepaired, repaired)
example.show_tables(report)
report.say(example.best_text())

# %% [markdown]
# ## Differences from the paper
#
# As evidence, each total is computed a second way, by solving differential equations for the state
# probabilities.

# %%
finish(params, report, lambda: claims(example))

# %% [markdown]
# ## Rerun it
#
# ```
# cofail run multistate_efficiency -p k 3 -p n 6 -p efficiency "{level: proportional}" --out my-run
# cofail run multistate_efficiency -f params/multistate_efficiency/pump_station.yaml --out my-run
# ```
#
# `unit` takes any lifetime, written as in a system description. `cofail list multistate_efficiency`
# explains every parameter.
#
# ## Beyond the paper: more than one repair
#
# *This section is ours, not the authors'.*
#
# A plan lists the failures to repair, counting repaired ones too. So the plan 1, 2 keeps all units
# working until the third failure. With a budget of $r$ repairs there are $\binom{n-k+1+r}{r}$ plans.
# We find the best exactly, by branch and bound, for up to 100 units and 20 repairs.

# %% tags=["lesson"]
cost = params.repair_cost
best = {
    budget: [cf.best_repairs(s, output, budget=budget, cost=cost) for s, output in cases]
    for budget in range(1, params.repair_budget + 1)
}

# %%
ours = Extension(example)
caption = f"The best plan for each budget, when a repair costs {cost:g}."
report.table("repair-plans", ours.plans(best), caption, digits=6)

# %% [markdown]
# Why should an early repair win? A repair buys one more stay in the state where it is made. A stay
# in state $m$ lasts about $1/m$ on the hazard clock, so a late repair buys more time, and an early
# one buys better time. With a constant hazard and no decay with age, the best state is the one with
# the most output per working unit, $\phi_m / m$.
#
# The map weighs the two effects for any hazard. Each failure takes away a fixed share of the output,
# and output also decays exponentially with age.

# %%
caption = (
    f"Which failure to repair, for the {example.shown.size} system with the first kind of unit."
)
report.figure("best-repair-map", ours.best_failure_map(), caption)
report.say(ours.map_text())
