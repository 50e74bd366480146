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
# **Do not rely on** Table 4.6's total with no repair: it is 0.34456, not the printed 0.21741, so the
# best repair gains 21% and not 92%.
#
# **The question.** A station with three pumps still counts as working with one, but it delivers much
# less. How much does such a system deliver over its whole life? And if there is money for just one
# repair, which failure should get it?
#
# **What the paper gives you.** A measure of all that a system of like, independent units delivers
# before it fails. It extends the mean life to systems whose output drops with each lost unit. The
# paper's two theorems give that total with no repair and with one, however the units age, so that
# you can choose which failure to repair.

# %% [markdown]
# ## Three pumps and one repair
#
# Here is an invented station. It has three pumps, which all run from the start and fail
# independently, and it works for as long as one of them does. A system that needs $k$ of its $n$
# units is called **k-out-of-n**, so this one is 1-out-of-3. Its **state** is the number $m$ of units
# that work. It is **multi-state** because we care about $m$, and not just whether it works.
#
# **How a pump fails.** The **reliability** $R(t)$ is the chance that a pump still works at age $t$.
# Its **hazard** $\lambda(t)$ is the rate at which it fails then: a pump that has reached age $t$ fails
# in the next short time $dt$ with chance $\lambda(t)\,dt$. The **cumulative hazard** is
# $H(t) = \int_0^t \lambda(u)\,du$, and $R(t) = e^{-H(t)}$. Our pumps have $H(t) = (t/4)^2$, with $t$
# in years, so their hazard rises as they wear. A life with $H(t) = (t/\text{scale})^{\text{shape}}$
# is called **Weibull**, so theirs has shape 2 and scale 4.
#
# **What the station delivers.** A new pump moves 10 million m³ a year, and that fades with age as
# $e^{-0.1t}$. So in state $m$ the station's output per year, which the paper calls its
# **efficiency**, is $\phi_m(t) = 10\,m\,e^{-0.1t}$. The **total efficiency** is the mean of all that
# it delivers before it stops.
#
# **The repair.** A **minimal repair** takes no time, and puts a failed pump back to work at the age
# that it had. We can afford one, and our **plan** says in advance which failure gets it.
#
# ### By hand
#
# Read the time on a clock that shows $H(t)$ in place of $t$. A pump outlives the reading $h$ with
# chance $e^{-h}$, so on this clock its life is exponential with rate 1, and has no memory. The first
# of $m$ such lives ends at rate $m$. So the station stays in state $m$ for an exponential time with
# mean $1/m$, and then steps down: 3, 2, 1, stopped. A process that only steps down in this way is
# called a **death chain**.
#
# A minimal repair leaves everything as it was a moment before the failure, so it just repeats one
# stay. If we repair the first failure, the chain is 3, 3, 2, 1.
#
# To simulate a life, we draw the stays, add them up, and turn each reading $h$ back into years by
# $t = 4\sqrt{h}$. A pump that runs until $t$ delivers $\int_0^t 10\,e^{-0.1u}\,du = 100\,(1 - e^{-0.1t})$.

# %% tags=["opening"]
import matplotlib.pyplot as plt
import numpy as np

import cofail as cf

chains = {
    "no repair": [3, 2, 1],
    "repair failure 1": [3, 3, 2, 1],
    "repair failure 2": [3, 2, 2, 1],
    "repair failure 3": [3, 2, 1, 1],
}
rng, failure_times, delivered = np.random.default_rng(1), {}, {}
for plan, states in chains.items():
    stays = rng.exponential(size=(100_000, len(states))) / states  # a row for each life
    failure_times[plan] = 4 * np.sqrt(stays.cumsum(axis=1))  # in years
    by_one_pump = 100 * (1 - np.exp(-0.1 * failure_times[plan]))  # up to each failure
    delivered[plan] = np.diff(by_one_pump, prepend=0) @ states  # summed over the stays

for plan, amounts in delivered.items():
    error = amounts.std() / np.sqrt(len(amounts))
    print(f"{plan:17} {amounts.mean():6.2f} million m³ (standard error {error:.2f})")

# %% [markdown]
# ### With the library
#
# `cf.total_efficiency` follows the same chain, but integrates where we simulated. It takes the system,
# the efficiency as a function of the state and the time, and a list of the failures to repair. Its
# totals should lie within two or three standard errors of ours.

# %% tags=["opening"]
station = cf.KOutOfN(k=1, n=3, unit=cf.Weibull(shape=2, scale=4))


def flow(working, t):
    return 10 * working * np.exp(-0.1 * t)


totals = [cf.total_efficiency(station, flow, repaired) for repaired in ([], [1], [2], [3])]
for plan, total in zip(chains, totals, strict=True):
    print(f"{plan:17} {total:6.2f} million m³")

# %% [markdown]
# The plot shows the output at each age, averaged over the first 10,000 simulated lives. The area under
# a curve is that plan's total efficiency. Each repair lifts the curve, but at another age. The early
# one adds the most area here, because the repaired pump is still young: it has longer to live, and it
# moves more water.

# %% tags=["opening"]
years = np.linspace(0, 10, 61)
for (plan, states), dashes in zip(chains.items(), ["-", "--", "-.", ":"], strict=True):
    failures_so_far = (failure_times[plan][:10_000, :, None] <= years).sum(axis=1)
    at_work = np.array([*states, 0])[failures_so_far]
    plt.plot(years, flow(at_work, years).mean(axis=0), dashes, label=plan)
plt.xlabel("Age of the station (years)")
plt.ylabel("Mean output (million m³ a year)")
plt.legend()
plt.show()

# %% [markdown]
# ## Parameters
#
# The folded cell holds the values behind the numbered figures and tables, and behind the table of
# plans and the map. The first group is the paper's. The short cells further down that call the library
# have numbers of their own: change one of those, and that cell alone gives another result.

# %% jupyter={"source_hidden": true} tags=["parameters"]
# --- The paper's examples ---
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

# --- Beyond the paper: more than one repair ---
# a plan of your own to evaluate: the failures to repair
repairs_at = None
# most repairs that a plan may use
repair_budget = 3
# cost of a repair, in units of total efficiency
repair_cost = 0

# --- Units of measurement ---
# unit of all times, and of bare rates
time_unit = "h"

# %% [markdown]
# ## What held and what did not

# %% tags=["setup"]
import pandas as pd

from cofail.notebook import finish, plain, round_off, series, start, time_grid
from cofail.papers.multistate_efficiency import (
    are_the_papers,
    outputs_by_state,
    paper_claims,
    printed_table,
)

params, report = start("multistate_efficiency", globals())
report.verdicts()

# %% [markdown]
# ## Assumptions
#
# The paper's model is that of the three pumps, for any $k$, $n$, hazard and efficiency.
#
# - There are $n$ like units with hazard $\lambda(t)$. All start new, and they fail **independently**.
# - Once fewer than $k$ work, the system has failed for good, and delivers nothing. The paper calls
#   that state 0.
# - In state $m$ at time $t$ it delivers $\phi_m(t)$ per unit of time. The paper has $\phi_m(t)$ fall
#   with age and with each failure, though the computation needs neither.
#
# The paper does not treat dependent units. It is our library that lets a unit be any lifetime, and so
# one of the other papers' models. For example, `cf.WeibullLoadSharing(rate=1, shape=2, load=3)` is a
# pair whose survivor ages three times as fast. The dependence then lies inside each unit, and the $n$
# units are still independent of each other.
#
# Reliability alone tells only whether the system works. The cell draws it for a system and for one of
# its units (`sf` stands for survival function, another name for the reliability). It also prints their
# mean lives. A mean life is called the **MTTF**, or mean time to failure, and is the area under the
# reliability. Try the pair above as the `life`, or `cf.Weibull(shape=2, scale=1)`.

# %% tags=["lesson"]
life = cf.FromHazard(lambda t: t + 1)
system = cf.KOutOfN(k=2, n=5, unit=life)
print(f"MTTF of one unit: {life.mean():.4f}, and of the system: {system.mean():.4f}")

ax = life.plot("sf", label="one unit")
system.plot("sf", ax=ax, label=f"{system.k}-out-of-{system.n} system", linestyle="--")
plt.show()

# %% [markdown]
# The efficiency adds how well it works. Each state starts at a level of its own, and fades at a rate
# of its own, both from the parameter `efficiency`. The next cell builds that law and the systems, and
# every numbered figure and table follows from it.


# %%
def efficiency_of(system):
    """The system's φ, as a function of the state and the time."""
    terms = params.efficiency.terms(system.k, system.n)

    def phi(working, t):
        level, decay = terms[working]
        return level * np.exp(-decay * t)

    return phi


examples = []  # one for each table: a system, and the name of its kind of unit
for needed, installed in params.sizes:
    for block in params.unit_blocks:
        examples.append((cf.KOutOfN(k=needed, n=installed, unit=block.lifetime), block.name))

# The figures show the last size of system, with the first kind of unit.
drawn, drawn_unit = examples[-len(params.unit_blocks)]
drawn_name = f"the {drawn.k}-out-of-{drawn.n} system with units of {plain(drawn_unit)}"

# %% [markdown]
# A life starts on the curve for $n$ working units, moves to the next state's at each failure, and ends
# on the line at 0. The paper draws a 3-out-of-5 system. Its text gives no values for it, so we take
# those of its 2-out-of-5 system. Its examples have no unit of time, so the axes take theirs from
# the parameter `time_unit`.

# %%
fewest = 3 if (drawn.k, drawn.n) == (2, 5) else drawn.k
ages = time_grid(drawn)
efficiencies = pd.DataFrame(index=pd.Index(ages, name="t"))
for working in np.linspace(drawn.n, fewest, 6).round().astype(int):  # six states at most
    efficiencies[f"{working} working"] = efficiency_of(drawn)(working, ages)
efficiencies["failed"] = 0.0

fig, ax = plt.subplots()
for label, curve in efficiencies.drop(columns="failed").items():
    ax.plot(curve, label=label)
ax.plot(efficiencies["failed"], "-", color="grey", linewidth=0.8, label="failed")
ax.set(xlabel=f"Time t ({params.time_unit})", ylabel="Efficiency φ (output per unit of time)")
fig.legend(loc="outside right upper")
caption = f"The efficiency of a {fewest}-out-of-{drawn.n} system, by its state and its age."
report.figure("figure-2.1", fig, caption, efficiencies)

# %% [markdown]
# ## Total efficiency
#
# ### With no repair
#
# Let $S_a$ be the time of failure number $a$, with $S_0 = 0$, and let $T_a = S_a - S_{a-1}$ be the gap
# before it. During that gap $n-a+1$ units work. Failure $n-k+1$ stops the system.
#
# The paper sketches such a life. We compute a typical one from the death chain, by giving each
# stay its mean length on the clock $H(t)$.


# %%
def typical_life(system, states):
    """A row for each gap of a life that passes through these states."""
    gaps = pd.DataFrame({"state": states})
    gaps.index = pd.RangeIndex(1, len(states) + 1, name="failure")
    clock = (1 / gaps["state"]).cumsum()  # a stay in state m has the mean length 1/m
    gaps["time S"] = system.unit.isf(np.exp(-clock))  # the age at which H(t) shows that
    gaps["gap T"] = gaps["time S"] - gaps["time S"].shift(fill_value=0)
    is_repaired = gaps["state"] == gaps["state"].shift(-1)  # the same state comes again
    gaps["event"] = np.where(is_repaired, "minimal repair", "failure")
    return gaps


unrepaired = list(range(drawn.n, drawn.k - 1, -1))  # the states n, n − 1, …, k
life_without_repair = typical_life(drawn, unrepaired)


# %%
def draw_life(gaps):
    """Each gap as a bar at the height of its state, with a marker where it ends."""
    fig, ax = plt.subplots()
    starts = gaps["time S"] - gaps["gap T"]
    ax.hlines(gaps["state"], starts, gaps["time S"], linewidth=3, color="steelblue", label="gap T")
    looks = {"failure": ("X", "black"), "minimal repair": ("D", "darkorange")}
    for event, rows in gaps.groupby("event"):
        marker, colour = looks[event]
        ax.plot(rows["time S"], rows["state"], marker, color=colour, ms=7, label=f"{event} at S")
    lowered = str.maketrans("123456789", "₁₂₃₄₅₆₇₈₉")
    near = {"textcoords": "offset points", "ha": "center", "va": "center"}
    if len(gaps) <= 6:  # more labels would overlap
        for failure, (state, end, gap) in gaps[["state", "time S", "gap T"]].iterrows():
            ax.annotate(f"T{failure}".translate(lowered), (end - gap / 2, state), (0, 8), **near)
            ax.annotate(f"S{failure}".translate(lowered), (end, state), (0, -11), **near)
    ax.set(xlabel=f"Time t ({params.time_unit})", ylabel="State (units that work)")
    ax.margins(y=0.2)
    ax.set_ylim(bottom=max(ax.get_ylim()[0], 0))
    ax.yaxis.set_major_locator(plt.MaxNLocator(integer=True, min_n_ticks=1))
    fig.legend(loc="outside upper right", ncols=3)
    return fig


caption = f"A typical life of {drawn_name}, with no repair. It stops at the last failure."
report.figure("figure-2.2", draw_life(life_without_repair), caption, life_without_repair)

# %% [markdown]
# One life delivers the area $\Phi$ under the efficiency of whichever state it is in (the paper's
# equation 2.1):
#
# $$ \Phi = \sum_{a=1}^{n-k+1} \int_{S_{a-1}}^{S_a} \phi_{n-a+1}(t)\,dt $$
#
# The total efficiency is its mean, $E[\Phi]$. If every working state has $\phi_m(t) = 1$, then $\Phi$
# is the time at which the system stops, and $E[\Phi]$ is its MTTF.
#
# To take the mean, the paper finds the joint density $f$ of the first $a$ gaps. For gaps
# $t_1, \dots, t_a$, write $s_j = t_1 + \dots + t_j$, with $s_0 = 0$. Then
#
# $$ f(t_1, \dots, t_a) = \prod_{j=1}^{a} (n-j+1)\,\lambda(s_j)\,e^{-(n-j+1) [H(s_j) - H(s_{j-1})]} $$
#
# Each factor says that $n-j+1$ units all survive from $s_{j-1}$ to $s_j$, and that one of them then
# fails. The paper's first theorem (Theorem 2.1) integrates each term of $\Phi$ against this density,
# once over each gap. So it needs the density for every $a$ up to $n-k+1$.
#
# Here is the theorem, typed in for the first row of the paper's Table 4.4: a 2-out-of-5 system with
# $\lambda(t) = t + 1$ and $\phi_m(t) = e^{-(6-m)t}$. Each pass of the loop adds one gap, as one more axis
# of a grid, and one factor of the density.

# %% tags=["lesson"]
nodes, weights = np.polynomial.legendre.leggauss(24)  # Gauss's rule, for an integral over −1 to 1
gap, dt = 2 * (nodes + 1), 2 * weights  # moved to gaps of 0 to 4; longer ones hardly occur

by_theorem, chance, s = 0, np.array(1.0), np.array(0.0)
for m in [5, 4, 3, 2]:  # the n − j + 1 units that work during gap j
    before = s[..., None]
    s = before + gap
    exposure = (s**2 / 2 + s) - (before**2 / 2 + before)  # H(s) − H(before)
    factor = m * (s + 1) * np.exp(-m * exposure)
    chance = chance[..., None] * factor * dt  # f dt₁ … dtⱼ
    output = (np.exp(-(6 - m) * before) - np.exp(-(6 - m) * s)) / (6 - m)  # ∫ φ over the gap
    by_theorem += np.sum(output * chance)

system = cf.KOutOfN(k=2, n=5, unit=cf.FromHazard(lambda t: t + 1))
by_library = cf.total_efficiency(system, lambda m, t: np.exp(-(6 - m) * t))
print(f"Theorem 2.1: {by_theorem:.6f}   cofail: {by_library:.6f}   Table 4.4: 0.33365")

# %% [markdown]
# ### With one minimal repair
#
# Suppose that failure number $l$ is repaired. One state is then lived through twice, and there is one
# gap more.

# %%
repaired_failure = min(2, len(unrepaired))  # the second, if there is one
repeated = unrepaired[:repaired_failure] + unrepaired[repaired_failure - 1 :]
life_with_repair = typical_life(drawn, repeated)

caption = f"A typical life of {drawn_name}, with a minimal repair at failure {repaired_failure}."
report.figure("figure-3.1", draw_life(life_with_repair), caption, life_with_repair)

# %% [markdown]
# After the repair, each gap has one more unit at work than it would have had (the paper's
# equation 3.1):
#
# $$ \Phi = \sum_{a=1}^{l} \int_{S_{a-1}}^{S_a} \phi_{n-a+1}(t)\,dt + \sum_{a=l+1}^{n-k+2} \int_{S_{a-1}}^{S_a} \phi_{n-a+2}(t)\,dt $$
#
# The second theorem (Theorem 3.1) takes the mean of this in the same way, over as many as $n-k+2$ gaps.
#
# ### The same total as one integral
#
# The library asks instead which state the system is in at each time:
#
# $$ E[\Phi] = \int_0^\infty \sum_{m=k}^{n} \phi_m(t)\,P(\text{state } m \text{ at } t)\,dt $$
#
# This is the area under the mean output, which we plotted for the three pumps. With no repair each unit
# works at $t$ with chance $R(t)$, so the state is binomial:
#
# $$ P(\text{state } m \text{ at } t) = \binom{n}{m} R(t)^m\,[1 - R(t)]^{n-m} $$
#
# With repairs, it is the chance that the death chain, with its repeated stays, is in state $m$ when its
# clock shows $H(t)$. Put the chain's rates in a matrix $G$, with a row and a column for each stay. The
# chances of being in each stay are then the first row of the matrix exponential $e^{G H(t)}$.
#
# So two lines give the third row of Table 4.4, where the second failure is repaired and state 4 comes
# twice. For another plan, change `stages` and `repairs_at`.

# %% tags=["lesson"]
from scipy.integrate import quad
from scipy.linalg import expm

stages = np.array([5, 4, 4, 3, 2])

G = np.diag(-stages) + np.diag(stages[:-1], 1)  # state m is left at the rate m, for the next stay
by_chain, _ = quad(lambda t: expm(G * (t**2 / 2 + t))[0] @ np.exp(-(6 - stages) * t), 0, 10)

system = cf.KOutOfN(k=2, n=5, unit=cf.FromHazard(lambda t: t + 1))
by_library = cf.total_efficiency(system, lambda m, t: np.exp(-(6 - m) * t), repairs_at=[2])
print(f"the chain: {by_chain:.6f}   cofail: {by_library:.6f}   Table 4.4: 0.37176")

# %% [markdown]
# The next cell tries the one repair at each failure in turn. It starts out with one of the paper's
# examples (its Table 4.4). To see the MTTF under each plan, put `lambda working, t: 1` in place of the
# second lambda, which is the efficiency. For an output that falls only gently, put
# `lambda working, t: 0.95 ** (5 - working) * np.exp(-0.05 * t)` there, and see which repair is best.

# %% tags=["lesson"]
system = cf.KOutOfN(k=2, n=5, unit=cf.FromHazard(lambda t: t + 1))
plans = [[]] + [[failure] for failure in range(1, system.n - system.k + 2)]
totals = [
    cf.total_efficiency(system, lambda working, t: np.exp(-(6 - working) * t), plan)
    for plan in plans
]
for plan, total in zip(plans, totals, strict=True):
    print(f"failure repaired: {plan[0] if plan else 'none':<4}  total: {total:.5f}")

# %% [markdown]
# ## Results
#
# The paper tries a 1-out-of-4 and a 2-out-of-5 system, each with a rising hazard $\lambda(t) = t + 1$,
# a constant one $\lambda(t) = 1$, and a falling one $\lambda(t) = 0.8\,t^{-0.2}$. It states the
# efficiencies of the 2-out-of-5 system: $\phi_m(t) = e^{-(6-m)t}$. For the other we infer
# $\phi_m(t) = e^{-(5-m)t}$ from its tables, so that both systems start at $e^{-t}$.
#
# Each table below is for one system and one kind of unit in the parameters. Look down its last column
# for the repair that gains most.

# %%
tables = {}
for index, (example, _) in enumerate(examples, start=1):
    repairs = {"no repair": []}
    for failure in range(1, example.n - example.k + 2):
        repairs[f"repair at failure {failure}"] = [failure]

    table = pd.DataFrame(index=pd.Index(repairs, name="plan"))
    phi = efficiency_of(example)
    table["total efficiency"] = [cf.total_efficiency(example, phi, at) for at in repairs.values()]
    ratio = table["total efficiency"] / table.loc["no repair", "total efficiency"]
    table["gain over no repair (%)"] = (100 * (ratio - 1)).round(2)
    tables[f"4.{index}"] = table

if not report.changed:  # Only the paper's own examples are held against its printed values.
    report.note_edit("the tables", not are_the_papers(tables))

# %%
for (number, table), (example, unit_name) in zip(tables.items(), examples, strict=True):
    shown, marks = table.copy(), {}
    if report.is_paper:  # set the printed values beside ours
        printed = printed_table(number).reindex(table.index, fill_value="")
        shown.insert(1, "printed", printed["printed"])
        marks["printed"] = printed["disputed"] != ""
        table = shown.assign(disputed=printed["disputed"])  # the same marks, for the CSV file

    size = f"{example.k}-out-of-{example.n}"
    caption = f"Total efficiency of the {size} system, with units of {plain(unit_name)}."
    layout = shown.reset_index()
    report.table(f"table-{number}", table, caption, digits=6, layout=layout, disputed=marks)

# %%
advice = []
for number, table in tables.items():
    with_repair = table["total efficiency"].drop("no repair")
    is_best = np.isclose(with_repair, with_repair.max(), rtol=1e-9, atol=0)
    failures = np.flatnonzero(is_best) + 1
    if len(failures) == 1:
        advice.append(f"- Table {number}: **failure {failures[0]}**")
    else:
        advice.append(f"- Table {number}: any of **failures {series(failures)}**, which tie")
report.say("The one repair is best spent at:\n\n" + "\n".join(advice))

# %% [markdown]
# ## Differences from the paper

# %% tags=["setup"]
finish(params, report, paper_claims)

# %% [markdown]
# ## Rerun it
#
# ```
# cofail run multistate_efficiency -p k 3 -p n 6 -p efficiency "{level: proportional}" --out my-run
# cofail run multistate_efficiency -f params/multistate_efficiency/pump_station.yaml --out my-run
# ```
#
# The parameter `efficiency` has three parts. `level` is a state's output when new, and `proportional`
# makes it $m/n$. `decay` is the rate at which the output fades with age, and each lost unit adds
# `decay_per_failure` to that rate. If you give `efficiency`, a decay that you leave out is 0. `unit` takes
# any lifetime, by its name and values, such as `{weibull: {shape: 2, scale: 1}}`.
# `cofail list multistate_efficiency` explains every parameter.
#
# ## Beyond the paper: more than one repair
#
# *This section is ours, not the authors'.*
#
# With several repairs, a plan lists the failures to repair, counting repaired ones too. So the plan 1, 2 keeps all units
# working until the third failure. With a **budget** of at most $r$ repairs there are
# $\binom{n-k+1+r}{r}$ plans. `cf.best_repairs` finds the best of them exactly, for up to 100 units and
# 20 repairs, by passing over whole families of plans that cannot win.
#
# A repair may have a **cost**, counted in the same units as the total. The best plan then has the
# highest total net of its costs. Raise the cost in this cell until no repair is worth making.

# %% tags=["lesson"]
system = cf.KOutOfN(k=2, n=5, unit=cf.Weibull(shape=2, scale=4))
best = cf.best_repairs(system, lambda m, t: m * np.exp(-0.1 * t), budget=6, cost=1.2)
print(f"failures to repair: {list(best.repairs_at) or 'none'}")
print(f"total efficiency: {best.efficiency:.3f}, or {best.net:.3f} net of the repairs' cost")

# %%
rows, price = [], params.repair_cost
for example, unit_name in examples:
    phi, candidates = efficiency_of(example), {}
    for budget in range(1, params.repair_budget + 1):
        best = cf.best_repairs(example, phi, budget=budget, cost=price)
        candidates[f"best of at most {budget}"] = (best.repairs_at, best.efficiency)
    if params.repairs_at is not None:
        total = cf.total_efficiency(example, phi, params.repairs_at)
        candidates["yours"] = (params.repairs_at, total)

    size = f"{example.k}-out-of-{example.n}"
    for plan, (failures, total) in candidates.items():
        listed = ", ".join(map(str, failures)) or "none"
        rows.append((size, unit_name, plan, listed, total, total - price * len(failures)))

amounts = ["total efficiency", "net of cost"]
repair_plans = pd.DataFrame(rows, columns=["system", "unit", "plan", "repairs at", *amounts])
caption = (
    f"The best plan for each budget, for the systems under Results, when a repair costs {price:g}."
)
report.table("repair-plans", repair_plans, caption, digits=6, alike=amounts)

# %% [markdown]
# ### When is the first failure the one to repair?
#
# A repair buys one more stay in the state where it is made. On the clock $H(t)$, a stay in state $m$
# has the mean length $1/m$. So a late repair buys a longer stay. But where the output falls with age and
# with each failure, an early repair buys a more productive one.
#
# With a constant hazard $\lambda$, and an output $\phi_m$ that does not fade with age, the extra stay
# is worth exactly $\phi_m / (m\lambda)$. The best state to repeat is then the one with the most output
# per working unit, $\phi_m / m$.
#
# The map weighs the two effects for any hazard. Each failure takes away a share $q$ of the output, and
# the output also fades with age:
#
# $$ \phi_m(t) = (1 - q)^{n-m}\,e^{-d\,t/M} $$
#
# Here $M$ is the system's median life, the age by which half of such systems have stopped, and $d$ says
# how fast the output fades in that time.
#
# A call of `cf.total_efficiency` for each point and each repair would take minutes. But $q$ only scales
# what each state delivers. So for each $d$ we ask `outputs_by_state` once for a table of that, with a
# row for each failure that could be repaired and a column for each state, and then weigh its columns.

# %%
losses, decays = np.linspace(0, 0.6, 121), np.linspace(0, 3, 41)  # q and d
median_life = drawn.median()
failures_before = np.arange(drawn.n - drawn.k + 1)  # n − m, for each state
levels = (1 - losses) ** failures_before[:, None]  # a row for each state, a column for each q
fading = [lambda working, t, d=d: np.exp(-d * t / median_life) for d in decays]

points = []
for d, by_state in zip(decays, outputs_by_state(drawn, fading), strict=True):
    by_repair = by_state @ levels  # the totals: a row for each repair, a column for each q
    is_best = np.isclose(by_repair, by_repair.max(axis=0), rtol=1e-9, atol=0)
    earliest = is_best.argmax(axis=0) + 1  # of repairs that tie
    points.append(pd.DataFrame({"decay d": d, "loss q": losses, "best failure": earliest}))
best_failures = pd.concat(points, ignore_index=True)

# %%
grid = best_failures.pivot(index="decay d", columns="loss q", values="best failure")
last = len(failures_before)

fig, ax = plt.subplots(figsize=(7.2, 3.8))
shades = {"cmap": plt.get_cmap("cividis", last), "vmin": 0.5, "vmax": last + 0.5}
mesh = ax.pcolormesh(100 * grid.columns, grid.index, grid, rasterized=True, **shades)
ax.set_xlabel("Output lost at each failure, q (%)")
ax.set_ylabel("Decay with age, d (per median system life)")
whole_numbers = plt.MaxNLocator(integer=True, min_n_ticks=1)
fig.colorbar(mesh, label="Best failure to repair", ticks=whole_numbers)
caption = (
    f"Which one failure to repair, for {drawn_name}. Its median life with no repair is "
    f"{round_off(median_life)} {plain(params.time_unit)}."
)
report.figure("best-repair-map", fig, caption, best_failures)

# %% [markdown]
# With the paper's values, and an output that does not fade with age, the first failure is the one to
# repair only where each failure costs about **21%** of the output or more. Below that, the last is best.

# %% [markdown]
# ## Exercises
#
# 1. A 1-out-of-3 system has units with a constant hazard of 0.5 a year. Find its MTTF from the death
#    chain, with no computer. Which one failure should be repaired to make it last longest, and what is
#    the MTTF then?
# 2. For a 2-out-of-5 system with $\lambda(t) = 0.8\,t^{-0.2}$, $\phi_m(t) = e^{-(6-m)t}$ and no repair,
#    the paper prints a total efficiency of 0.21741 (its Table 4.6). Check that with NumPy, from the
#    binomial chances of the states.
# 3. A 2-out-of-5 system has units with a constant hazard. Each failure takes away a share $q$ of its
#    output, which does not fade with age. How large must $q$ be for the first failure to be the best one
#    to repair? Which failure is best when $q$ is a little smaller?
#
# ### Solutions

# %% [markdown] jupyter={"source_hidden": true} tags=["solution"]
# **Solution 1.** State $m$ is left at the rate $0.5\,m$, so a stay there lasts $2/m$ years on average.
# The MTTF is the sum over the states 3, 2 and 1. A repair repeats one stay, and the longest is the last.
# So if only the length of the life counts, repair the third failure.

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution"]
mean_stays = 1 / (0.5 * np.array([3, 2, 1]))
trio = cf.KOutOfN(k=1, n=3, unit=cf.Exponential(rate=0.5))
mttfs = [cf.total_efficiency(trio, lambda working, t: 1, [failure]) for failure in (1, 2, 3)]
print(f"no repair: {mean_stays.sum():.4f} years by hand, {trio.mean():.4f} from cofail")
for failure, stay, mttf in zip((1, 2, 3), mean_stays, mttfs, strict=True):
    print(
        f"repair failure {failure}: {mean_stays.sum() + stay:.4f} by hand, {mttf:.4f} from cofail"
    )

# %% [markdown] jupyter={"source_hidden": true} tags=["solution"]
# **Solution 2.** The cumulative hazard is $H(t) = t^{0.8}$, which is a Weibull life with shape 0.8 and
# scale 1. Weigh each state's efficiency by its binomial chance, add them, and integrate over time. The
# result is well above the printed value. It lies a little below the 0.35329 that the same table prints
# for a repair at the last failure, as the total with no repair does in the paper's other 2-out-of-5 tables.

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution"]
ages = np.linspace(0, 8, 40_001)
alive = np.exp(-(ages**0.8))
mean_output = sum(
    ways * alive**m * (1 - alive) ** (5 - m) * np.exp(-(6 - m) * ages)
    for m, ways in {5: 1, 4: 5, 3: 10, 2: 10}.items()  # ways to choose the m that work
)
area = np.sum((mean_output[1:] + mean_output[:-1]) / 2 * np.diff(ages))
five = cf.KOutOfN(k=2, n=5, unit=cf.Weibull(shape=0.8, scale=1))
exact = cf.total_efficiency(five, lambda working, t: np.exp(-(6 - working) * t))
print(f"{area:.5f} by hand, {exact:.5f} from cofail")

# %% [markdown] jupyter={"source_hidden": true} tags=["solution"]
# **Solution 3.** The best state to repeat has the most output per working unit. After $j$ failures that
# is $(1-q)^j / (5-j)$. The first failure is best if none of $j = 1, 2, 3$ beats the $1/5$ of $j = 0$,
# that is, if $q \ge 1 - (1 - j/5)^{1/j}$ for each of them. The bound is highest at $j = 3$. So just below
# it the best repair jumps from the first failure straight to the fourth, which is the last.

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution"]
lost = np.array([1, 2, 3])
least_share = np.max(1 - (1 - lost / 5) ** (1 / lost))
five = cf.KOutOfN(k=2, n=5, unit=cf.Exponential(rate=1))
choices = {
    share: cf.best_repairs(five, lambda working, t, q=share: (1 - q) ** (5 - working))
    for share in (least_share - 0.001, least_share + 0.001)
}
print(f"by hand, the first failure is best from q = {least_share:.4f}")
for share, choice in choices.items():
    print(f"at q = {share:.4f}, cofail repairs failure {choice.repairs_at[0]}")
