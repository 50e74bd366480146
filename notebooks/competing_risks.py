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
# # Competing risks with dependent units
#
# Seonghwan Park, Jihyun Park, Kiho Bae and Suneung Ahn (2017), *Constructing a Competing Risks
# Model for the Combined Structure with Dependent Relations*. In Korean.
#
# **Do not rely on** this paper for unlike units that share a load, or for causes that depend on each
# other: it covers neither. Within its own assumptions, every result holds.
#
# **The question.** A system can fail from several causes, and the first to strike hides the others.
# A designer wants each cause's **net** life: how long the system would last with that cause alone.
# Records from the field show only **crude** lives: the ages of the systems that each cause did end.
# How do the two differ, when one cause is the loss of a pair of units that depend on each other?
#
# **What the paper gives you.** Formulas for the net and the crude life of each cause, in a system
# that needs one unit of a pair and also a third unit. The pair either suffers common shocks or
# shares a load, and for the shared load the paper takes the two units to be alike. This page adds
# numbers, the forms for unlike units, and a fit to your own records.

# %% [markdown]
# ## A race between two causes
#
# Here is an invented case. A cooling circuit has two pumps and a controller, and nothing in it is
# repaired. One pump is enough, so the pumps are **in parallel**. The circuit needs both the pumping
# and the controller, so these are **in series**. It can therefore fail from two causes: **A**, the
# loss of both pumps, and **B**, the loss of the controller.
#
# Each pump breaks by itself at a **rate** of 0.2 a year. That is, a working pump breaks in the next
# short time $dt$ with probability $0.2\,dt$, whatever its age. The wait for such an event is
# exponential, with a mean of 1 over the rate. Power surges come at a rate of 0.05 a year and
# destroy both pumps at once, which makes the pumps' lives dependent. The controller fails at a rate
# of 0.1 a year.
#
# Think of the causes as two runners. Each has a finishing time of its own, which is its **net
# life**. The circuit stops when the first one finishes, and the other's time is never seen. The
# **crude life** of a cause is its finishing time in just those races that it wins. The mean life of
# the circuit, whichever cause wins, is its **mean time to failure**, or **MTTF**.
#
# We can run the race many times with NumPy.

# %% tags=["opening"]
import matplotlib.pyplot as plt
import numpy as np

import cofail as cf

pump_rate, surge_rate, controller_rate = 0.2, 0.05, 0.1  # per year
rng, n = np.random.default_rng(1), 100_000

pumps = rng.exponential(1 / pump_rate, (n, 2))  # when each pump would break by itself
surge = rng.exponential(1 / surge_rate, n)  # when the first surge comes
net = {
    "A": np.minimum(pumps.max(axis=1), surge),  # the later pump, unless a surge comes first
    "B": rng.exponential(1 / controller_rate, n),
}
life = np.minimum(net["A"], net["B"])  # the first cause to strike ends the circuit
crude = {cause: life[net[cause] == life] for cause in net}  # the races that each cause won

print(f"The MTTF is {life.mean():.2f} years.")
for cause in net:
    print(f"{cause} ends {len(crude[cause]) / n:.1%} of the lives.", end=" ")
    print(f"Its mean life is {net[cause].mean():.2f} net, and {crude[cause].mean():.2f} crude.")

# %% [markdown]
# The library gives the same numbers without the noise of a simulation. A pair that is exposed to a
# common shock, such as the surge, is named after Marshall and Olkin.

# %% tags=["opening"]
pair = cf.MarshallOlkin(rate1=pump_rate, rate2=pump_rate, rate12=surge_rate)
circuit = cf.CompetingRisks({"A": pair, "B": cf.Exponential(rate=controller_rate)})

print(f"The MTTF is {circuit.mean():.2f} years.")
for cause in circuit.causes:
    net_mean, crude_mean = circuit.net(cause).mean(), circuit.crude(cause).mean()
    print(f"{cause} ends {circuit.probability(cause):.1%} of the lives.", end=" ")
    print(f"Its mean life is {net_mean:.2f} net, and {crude_mean:.2f} crude.")

# %% [markdown]
# Ask which cause has the longer mean life, first by the net figures and then by the crude ones. The
# two answers need not agree, so the average age of the failed parts can mislead about which part is
# the more durable.
#
# To see whole distributions, we plot the **survival** $S(t)$, the probability that a life lasts
# beyond the age $t$. Engineers call it the **reliability**, and the library calls it `sf`.

# %% tags=["opening"]
ages = np.linspace(0, 4 * circuit.mean(), 101)
marks = ages[::10]
fig, ax = plt.subplots(figsize=(7.2, 3.4), layout="constrained")
for cause, colour in (("A", "C0"), ("B", "C1")):
    ax.plot(ages, circuit.net(cause).sf(ages), "-", color=colour, label=f"{cause}, net")
    ax.plot(ages, circuit.crude(cause).sf(ages), "--", color=colour, label=f"{cause}, crude")
    for lives in (net[cause], crude[cause]):
        ax.plot(marks, [np.mean(lives > age) for age in marks], "o", color=colour, markersize=4)
rates = f"pump {pump_rate}, surge {surge_rate}, controller {controller_rate}"
ax.set(xlabel="Age (years)", ylabel="Survival", title=f"Rates per year: {rates}")
ax.legend()
plt.show()

# %% [markdown]
# The curves are the library's, and the dots are counted from the simulated races. Each dashed curve
# lies below the solid one of its colour. A cause seldom wins the races in which it is slow, so its
# long lives are missing from the records.

# %% [markdown]
# ## Parameters
#
# The paper derives formulas and gives no numbers, so all the values in the next cell are our
# choice. You can read on without opening it. It sets the figures and tables that have a caption.
#
# The short examples between those figures go on with the cooling circuit, in years. Each has its
# numbers written in it. Change one and run that cell again, and its own result follows.

# %% jupyter={"source_hidden": true} tags=["parameters"]
# --- The paper's system, with rates of our choice ---
# Marshall-Olkin: rate of shocks to unit 1 alone
rate1 = 0.3
# Marshall-Olkin: rate of shocks to unit 2 alone
rate2 = 0.5
# Marshall-Olkin: rate of shocks to both
rate12 = 0.2
# Freund: a unit's rate λ while both work
shared_rate = 0.3
# Freund: the survivor's rate λ'
alone_rate = 0.9
# rate of unit 3, cause B
series_rate = 0.4
# unit of all times, and of bare rates
time_unit = "h"

# --- Figures and the simulation ---
# Marshall-Olkin sweep: common shock as a share of the most it can be
common_shares = [0, 0.25, 0.5, 0.75]
# Freund sweep: λ' over λ
load_factors = [0.5, 1, 2, 4]
# end of the time axes; from the system's life if null
horizon = None
# systems simulated to check the formulas
samples = 400000
# seed of that simulation
seed = 0

# --- Your system ---
# your system, or its YAML file; its blocks in series are the causes
system = None

# --- Your data, and the fit ---
# your CSV, TSV or workbook file; a synthetic example if null
data = None
# law fitted to all causes, or by cause: weibull, lognormal or exponential
family = "weibull"
# hold the fitted shape at this known value, for all causes or by cause
shape = None
# confidence level of intervals and bands
level = 0.95

# --- How your file is read ---
# our column names, mapped to the headings in your file
columns = None
# headings of columns that have no bearing on the fit
ignore = None
# with dates: the day up to which units still in service were observed
observed_until = None
# dmy, mdy or ymd, if the dates leave it open
date_order = None
# decimal mark, if the file leaves it open
decimal = None
# the file's encoding, if it is not detected
encoding = None
# the sheet of a workbook, if several fit
sheet = None
# true if no column is a status: all failed
all_failed = None
# the causes that mean 'not known'; plain words such as unknown if null
masked = None
# an asset's rows: running_total, between_failures, snapshots, outages or no
repeats = None
# how the ages are rounded: up, down, nearest, inspected or no
rounded = None

# --- Beyond the paper ---
# Weibull shape of the units that wear out
wear_shape = 2
# Kendall's τ between causes
taus = [0.25, 0.5, 0.75]
# chance of a shock to all causes within the median life
shock_shares = [0.1, 0.3]

# %% [markdown]
# ## What held and what did not

# %% tags=["setup"]
import textwrap

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import cofail as cf
from cofail.notebook import (
    block_diagram,
    example_unit,
    finish,
    lead_with_system,
    percent,
    plain,
    round_off,
    singular,
    start,
    time_grid,
)
from cofail.papers.competing_risks import (
    OwnData,
    paper_claims,
    records_to_fit,
    share_and_error,
    simulate,
)

params, report = start("competing_risks", globals())
lead_with_system(params, report)
report.verdicts()

# %% [markdown]
# ## Assumptions
#
# The paper's system has the shape of the cooling circuit.
#
# - Units 1 and 2 are in parallel. Losing both is **cause A**.
# - Unit 3 is in series with them. Losing it is **cause B**, which comes at the rate $\mu$. (The
#   paper also writes $\lambda_3$ for it.)
# - The two causes are independent of each other, but units 1 and 2 need not be.
# - No rate changes with age, and nothing is repaired.
#
# A number in brackets beside a formula is that of the paper's equation for the same quantity. We
# write the formulas in our own notation, and you do not need the paper to follow them.

# %%
unit = example_unit(params, "rate1 rate2 rate12 shared_rate alone_rate series_rate")
shock_pair = cf.MarshallOlkin(rate1=params.rate1, rate2=params.rate2, rate12=params.rate12)
unit3 = cf.Exponential(rate=params.series_rate)
shock_system = cf.CompetingRisks({"A": shock_pair, "B": unit3})

caption = (
    "The system works while a path of working units leads from left to right. Cause B is the loss "
    "of unit 3. The pair is drawn with a common shock, the first of the paper's two kinds."
)
report.figure("figure-1", block_diagram(shock_system), caption)

# %% [markdown]
# ## Net and crude lifetimes
#
# A life can be described in three ways, and the figures have a panel for each.
#
# - The **survival** $S(t)$ is the probability of lasting beyond the age $t$. The **median life** is
#   the age at which it is one half, and the area under it is the mean life.
# - The **density** is $f(t) = -dS/dt$, so that $f(t)\,dt$ is the probability of failing between $t$
#   and $t + dt$.
# - The **hazard** $h(t) = f(t) / S(t)$ is the rate of failure among those that have reached the age
#   $t$. For an exponential life it is constant.
#
# Let $S_A$, $f_A$ and $h_A$ describe the net life of cause A, and likewise for B. Unit 3 has a
# constant rate, so
#
# $$ S_B(t) = e^{-\mu t}, \quad f_B(t) = \mu e^{-\mu t}, \quad h_B(t) = \mu \tag{4, 6, 9} $$
#
# The system lasts as long as neither cause has struck. As they are independent, its survival is a
# product and its hazard is a sum:
#
# $$ S(t) = S_A(t) S_B(t), \quad h(t) = h_A(t) + h_B(t) \tag{7, 10} $$
#
# Write $T$ for the system's life, and $J$ for the cause that ends it. The system fails from A at
# the age $u$ if A strikes then and B has not yet, which has the density $f_A(u) S_B(u)$. Adding up
# over all ages gives the probability that A wins the race:
#
# $$ P(J = A) = \int_0^\infty f_A(u) S_B(u)\,du $$
#
# The crude life $Y_A$ is $T$ given that $J = A$. Its survival is the share of that integral which
# lies beyond $t$:
#
# $$ S_{Y_A}(t) = \frac{\int_t^\infty f_A(u) S_B(u)\,du}{P(J = A)} $$
#
# Swap A and B for the other cause. The factor $S_B(u)$ falls with age, and so takes weight away
# from the long lives. That is why, with independent causes, a crude survival is never above the net
# one. All that remains is to find $S_A$, and the paper does so for two kinds of pair.
#
# Several figures on this page are made by the functions below. Those of the first cell compute a
# table, and `draw` plots it.


# %%
def three_views(lives, t, unit):
    """The survival, density and hazard of each of the named lives, at the times t."""
    tables = {}
    for label, life in lives.items():
        table = pd.DataFrame(index=t)
        table["Survival"] = life.sf(t)
        table[f"Density (per {singular(unit)})"] = life.pdf(t)
        table[f"Hazard (per {singular(unit)})"] = life.hazard(t)
        tables[label] = table
    return pd.concat(tables, names=["life", f"t ({unit})"])


def net_and_crude(risks, t, unit):
    """The three views of each cause's two lives. Of many causes, the six likeliest."""
    likeliest = sorted(risks.causes, key=risks.probability)[-6:]
    lives = {}
    for cause in risks.causes:
        if cause in likeliest and risks.probability(cause) > 0:
            lives[f"net: {cause}"] = risks.net(cause)
            lives[f"crude: {cause}"] = risks.crude(cause)
    return three_views(lives, t, unit)


# %%
house = plt.rcParams["axes.prop_cycle"][:6]
colours = plt.cycler(color=house.by_key()["color"], marker=list("os^Dv<"))
in_pairs = colours * plt.cycler(linestyle=["-", "--"])  # a cause's two lines share a colour
singly = plt.cycler(marker=["", "o", "s", "^"]) * house


def wrap(label):
    """A long name, on two lines of a key."""
    return textwrap.fill(label, 34, max_lines=2, placeholder="…")


def draw(curves, looks):
    """A panel for each of a table's three columns, with a line for each label, and a key."""
    labels = curves.index.unique(level=0)
    fig, axes = plt.subplots(2, 2, figsize=(7.2, max(4.4, 0.55 * len(labels))))
    *panels, key = axes.flat
    for ax, column in zip(panels, curves, strict=True):
        ax.set_prop_cycle(looks)
        for label in labels:
            ax.plot(curves.loc[label, column], markevery=0.2, label=wrap(label))
        ax.axhline(0, color="black", linewidth=0.8)
        ax.set(xlabel=f"Time {curves.index.names[1]}", ylabel=column, ylim=(0, None))
        if curves[column].isna().any():
            ax.set_title("Far tail not resolved")
    key.legend(*ax.get_legend_handles_labels(), loc="center left")
    key.axis("off")
    return fig


# %% [markdown]
# ## A common shock: the Marshall-Olkin pair
#
# Three kinds of shock arrive independently. They fail unit 1, unit 2, or both, at the rates
# $\lambda_1$, $\lambda_2$ and $\lambda_{12}$. The units' lives $X_1$ and $X_2$ exceed $x$ and $y$
# if none of the three comes too soon:
#
# $$ P(X_1 > x, X_2 > y) = e^{-\lambda_1 x - \lambda_2 y - \lambda_{12} \max(x, y)} \tag{1} $$
#
# Three sums of rates recur. They are the rates of the shocks that fail unit 1, of those that fail
# unit 2, and of all shocks:
#
# $$ r_1 = \lambda_1 + \lambda_{12}, \quad r_2 = \lambda_2 + \lambda_{12}, \quad r_3 = \lambda_1 + \lambda_2 + \lambda_{12} $$
#
# Each unit, seen by itself, has an exponential life:
#
# $$ f_{X_1}(t) = r_1 e^{-r_1 t}, \quad f_{X_2}(t) = r_2 e^{-r_2 t} \tag{2, 3} $$
#
# The pair works if either unit does. So we add the units' survivals, and take away the probability
# that both work:
#
# $$ S_A(t) = e^{-r_1 t} + e^{-r_2 t} - e^{-r_3 t} \tag{5} $$
#
# With the signs $c_1 = c_2 = 1$ and $c_3 = -1$, and sums over $i = 1, 2, 3$, the pair's hazard is
#
# $$ h_A(t) = \frac{\sum_i c_i r_i e^{-r_i t}}{\sum_i c_i e^{-r_i t}} \tag{8} $$
#
# Every term is an exponential, so the integrals of the race can be done term by term. They give
#
# $$ P(J = A) = \sum_i \frac{c_i r_i}{r_i + \mu}, \quad P(J = B) = \sum_i \frac{c_i \mu}{r_i + \mu} $$
#
# $$ S_{Y_A}(t) = \frac{1}{P(J = A)} \sum_i \frac{c_i r_i}{r_i + \mu} e^{-(r_i + \mu) t} \tag{11} $$
#
# $$ S_{Y_B}(t) = \frac{1}{P(J = B)} \sum_i \frac{c_i \mu}{r_i + \mu} e^{-(r_i + \mu) t} \tag{12} $$
#
# The crude hazards are, as always, the density over the survival:
#
# $$ h_{Y_A}(t) = \frac{f_A(t) S_B(t)}{P(J = A) S_{Y_A}(t)}, \quad h_{Y_B}(t) = \frac{f_B(t) S_A(t)}{P(J = B) S_{Y_B}(t)} \tag{13, 14} $$
#
# Equations 11 to 14 are the paper's central result. Here they are typed in for the cooling circuit,
# and held against the library, which integrates the race numerically and does not use them.

# %% tags=["lesson"]
l1, l2, l12, mu, age = 0.2, 0.2, 0.05, 0.1, 5
r = np.array([l1 + l12, l2 + l12, l1 + l2 + l12])
c = np.array([1, 1, -1])
decay = np.exp(-(r + mu) * age)

pair = cf.MarshallOlkin(rate1=l1, rate2=l2, rate12=l12)
circuit = cf.CompetingRisks({"A": pair, "B": cf.Exponential(rate=mu)})

for cause, rate in (("A", r), ("B", mu)):  # the causes' formulas differ only in this factor
    wins = np.sum(c * rate / (r + mu))  # P(J = cause)
    survival = np.sum(c * rate / (r + mu) * decay) / wins  # equations 11 and 12
    hazard = np.sum(c * rate * decay) / (wins * survival)  # equations 13 and 14
    life = circuit.crude(cause)
    print(f"{cause}, crude survival: {survival:.6f} by hand, {life.sf(age):.6f} by the library.")
    print(f"{cause}, crude hazard: {hazard:.6f} by hand, {life.hazard(age):.6f} by the library.")

# %% [markdown]
# Now compare the crude life with the net one, first at one age and then at all. In the figure each
# dashed survival lies below the solid one of its colour, and each dashed hazard above.

# %% tags=["lesson"]
pair = cf.MarshallOlkin(rate1=0.2, rate2=0.2, rate12=0.05)
circuit = cf.CompetingRisks({"A": pair, "B": cf.Exponential(rate=0.1)})

age = 5
for kind, lifetime in (("net", circuit.net("A")), ("crude", circuit.crude("A"))):
    survival, hazard = lifetime.sf(age), lifetime.hazard(age)
    print(f"A at {age} years, {kind}: survival {survival:.3f}, hazard {hazard:.3f}.")

# %%
t = time_grid(shock_system, params.horizon)
curves = net_and_crude(shock_system, t, unit)

caption = (
    "The net and crude life of each cause, when the pair suffers common shocks, with "
    f"λ₁ = {round_off(shock_pair.rate1)}, λ₂ = {round_off(shock_pair.rate2)}, "
    f"λ₁₂ = {round_off(shock_pair.rate12)} and μ = {round_off(unit3.hazard(0))}."
)
report.figure("net-and-crude-marshall-olkin", draw(curves, in_pairs), caption, curves)

# %% [markdown]
# The correlation of the two units' lives is $\lambda_{12} / r_3$, the share of all shocks that are
# common. To see what it does, we vary the common shock and hold each unit's total rate fixed. A
# test of one unit by itself could not tell these pairs apart.

# %% tags=["lesson"]
total = 0.25  # the rate at which one pump fails, by itself or in a surge
for share in (0, 0.2, 0.8):  # the part of that rate which is due to surges
    own_rate = (1 - share) * total
    pair = cf.MarshallOlkin(rate1=own_rate, rate2=own_rate, rate12=share * total)
    print(f"Correlation {pair.correlation:.2f}: mean life {pair.mean():.2f} years.")


# %%
def hazards_with(pairs):
    """Three hazards of the system, with each of the named pairs in it."""
    per, tables = f"(per {singular(unit)})", {}
    for label, pair in pairs.items():
        risks = cf.CompetingRisks({"A": pair, "B": unit3})
        table = pd.DataFrame(index=t)
        table[f"Net hazard of A {per}"] = risks.net("A").hazard(t)
        table[f"Crude hazard of A {per}"] = risks.crude("A").hazard(t)
        table[f"Crude hazard of B {per}"] = risks.crude("B").hazard(t)
        tables[label] = table
    return pd.concat(tables, names=["pair", f"t ({unit})"])


total1, total2 = params.rate1 + params.rate12, params.rate2 + params.rate12
pairs = {}
for share in params.common_shares:
    common = share * min(total1, total2)
    pair = cf.MarshallOlkin(rate1=total1 - common, rate2=total2 - common, rate12=common)
    pairs[f"λ₁₂ = {round_off(common)}, correlation {round_off(pair.correlation, 2)}"] = pair
curves = hazards_with(pairs)

caption = "The hazards as the common shock takes a larger part of each unit's total rate."
report.figure("sweep-common-shock", draw(curves, singly), caption, curves)

# %% [markdown]
# The pair's net hazard starts at $\lambda_{12}$: a second unit is no help against a shock that
# fails both.
#
# ## A shared load: the Freund pair
#
# In Freund's model there is no common shock. The units share a load, and when one fails the
# survivor must carry it alone. The paper takes the units to be alike: each fails at the rate
# $\lambda$ while both work, and the survivor fails at the rate $\lambda'$. If $\lambda' = \lambda$,
# the units are independent.
#
# The pair's life is then the sum of two exponential waits. The first failure comes at the rate
# $2\lambda$, and the second at the rate $\lambda'$. So its mean is $1/(2\lambda) + 1/\lambda'$, and
# its survival, density and hazard are
#
# $$ S_A(t) = \frac{\lambda' e^{-2\lambda t} - 2\lambda e^{-\lambda' t}}{\lambda' - 2\lambda} \tag{23} $$
#
# $$ f_A(t) = \frac{2\lambda \lambda' (e^{-2\lambda t} - e^{-\lambda' t})}{\lambda' - 2\lambda}, \quad h_A(t) = \frac{f_A(t)}{S_A(t)} \tag{24, 25} $$
#
# With unit 3 in the race, each wait can also be ended by cause B. The two waits then end at the
# rates $a$ and $b$, and A wins only if it ends both:
#
# $$ a = 2\lambda + \mu, \quad b = \lambda' + \mu, \quad P(J = A) = \frac{2\lambda \lambda'}{a b} $$
#
# The crude survivals are
#
# $$ S_{Y_A}(t) = \frac{b e^{-a t} - a e^{-b t}}{b - a} \tag{29} $$
#
# $$ S_{Y_B}(t) = \frac{\lambda' b e^{-a t} - 2\lambda a e^{-b t}}{\lambda' b - 2\lambda a} \tag{31} $$
#
# Their densities are minus their slopes, and dividing each density by its survival gives the crude
# hazards:
#
# $$ h_{Y_A}(t) = \frac{a b (e^{-a t} - e^{-b t})}{b e^{-a t} - a e^{-b t}} \tag{33} $$
#
# $$ h_{Y_B}(t) = \frac{a b (\lambda' e^{-a t} - 2\lambda e^{-b t})}{\lambda' b e^{-a t} - 2\lambda a e^{-b t}} \tag{34} $$
#
# We type these in too, and hold them against the library.

# %% tags=["lesson"]
shared, alone, mu, age = 0.2, 0.6, 0.1, 5  # for alone = 2 * shared, see the next section
a, b = 2 * shared + mu, alone + mu
ea, eb = np.exp(-a * age), np.exp(-b * age)

left_a = b * ea - a * eb
left_b = alone * b * ea - 2 * shared * a * eb
survivals = {"A": left_a / (b - a), "B": left_b / (alone * b - 2 * shared * a)}  # 29 and 31
hazards = {
    "A": a * b * (ea - eb) / left_a,  # equation 33
    "B": a * b * (alone * ea - 2 * shared * eb) / left_b,  # equation 34
}

pair = cf.Freund(rate1=shared, rate2=shared, rate1_alone=alone, rate2_alone=alone)
circuit = cf.CompetingRisks({"A": pair, "B": cf.Exponential(rate=mu)})
for cause in circuit.causes:
    survival, hazard, life = survivals[cause], hazards[cause], circuit.crude(cause)
    print(f"{cause}, crude survival: {survival:.6f} by hand, {life.sf(age):.6f} by the library.")
    print(f"{cause}, crude hazard: {hazard:.6f} by hand, {life.hazard(age):.6f} by the library.")

# %% tags=["lesson"]
shared, alone = 0.2, 0.6
pair = cf.Freund(rate1=shared, rate2=shared, rate1_alone=alone, rate2_alone=alone)
circuit = cf.CompetingRisks({"A": pair, "B": cf.Exponential(rate=0.1)})

print(f"A ends {circuit.probability('A'):.1%} of the lives.")
print(f"Its mean life is {pair.mean():.2f} net, and {circuit.crude('A').mean():.2f} crude.")

# %%
shared, alone = params.shared_rate, params.alone_rate
load_pair = cf.Freund(rate1=shared, rate2=shared, rate1_alone=alone, rate2_alone=alone)
load_system = cf.CompetingRisks({"A": load_pair, "B": unit3})
curves = net_and_crude(load_system, t, unit)

caption = (
    "The net and crude life of each cause, when the pair shares a load with "
    f"λ = {round_off(shared)} and λ′ = {round_off(alone)}."
)
report.figure("net-and-crude-freund", draw(curves, in_pairs), caption, curves)

# %% [markdown]
# ### When the survivor's rate doubles
#
# A natural case is $\lambda' = 2\lambda$, where twice the load brings twice the rate. The forms
# above for the pair and for both crude lives are 0/0 there. The limits of the three survivals are
# below, and the library passes through this point smoothly.
#
# $$ S_A(t) = (1 + 2\lambda t) e^{-2\lambda t}, \quad S_{Y_A}(t) = (1 + a t) e^{-a t} $$
#
# $$ S_{Y_B}(t) = \left(1 + \frac{2\lambda a t}{a + 2\lambda}\right) e^{-a t} $$

# %% tags=["lesson"]
shared, age = 0.2, 5
for factor in (1, 1.99, 2, 2.01, 4):
    alone = factor * shared
    pair = cf.Freund(rate1=shared, rate2=shared, rate1_alone=alone, rate2_alone=alone)
    print(f"With λ′ = {factor}λ, the survival to {age} years is {pair.sf(age):.4f}.")

# %%
shared = params.shared_rate
pairs = {}
for factor in params.load_factors:
    alone = factor * shared
    pair = cf.Freund(rate1=shared, rate2=shared, rate1_alone=alone, rate2_alone=alone)
    pairs[f"λ′ = {factor:g}λ"] = pair
curves = hazards_with(pairs)

caption = "The hazards as the survivor's rate λ′ is varied, with λ held."
report.figure("sweep-load", draw(curves, singly), caption, curves)

# %% [markdown]
# The pair's net hazard starts at 0 whatever the load, since its two failures must come one after
# the other.
#
# ## Unlike units
#
# Now let Freund's units differ. In this section $\lambda_1$ and $\lambda_2$ are their rates while both
# work, and $\lambda_1'$ and $\lambda_2'$ are their rates when alone. The first failure comes at the
# rate
#
# $$ \Lambda = \lambda_1 + \lambda_2 $$
#
# so both units still work at $t$ with probability $e^{-\Lambda t}$. If unit 1 fails first, at $x$,
# and unit 2 follows at $y$, the joint density of their lives is as below. Swap the units for the
# other order.
#
# $$ f(x, y) = \lambda_1 e^{-\Lambda x} \lambda_2' e^{-\lambda_2' (y - x)} \tag{15} $$
#
# Unit 1 is working alone at $t$ if unit 2 failed first, at some age $u$, and unit 1 has lasted by
# itself since then. Call the probability of that $p_1(t)$, and likewise $p_2(t)$ for unit 2:
#
# $$ p_1(t) = \int_0^t \lambda_2 e^{-\Lambda u} e^{-\lambda_1' (t - u)}\,du = \frac{\lambda_2 (e^{-\lambda_1' t} - e^{-\Lambda t})}{\Lambda - \lambda_1'} $$
#
# $$ p_2(t) = \int_0^t \lambda_1 e^{-\Lambda u} e^{-\lambda_2' (t - u)}\,du = \frac{\lambda_1 (e^{-\lambda_2' t} - e^{-\Lambda t})}{\Lambda - \lambda_2'} $$
#
# If $\lambda_1' = \Lambda$ the first fraction is 0/0, and its integral gives
# $p_1(t) = \lambda_2 t e^{-\Lambda t}$. If $\lambda_2' = \Lambda$, likewise
# $p_2(t) = \lambda_1 t e^{-\Lambda t}$.
#
# The rest is a matter of adding up cases. A unit fails either beside its partner or alone, at the
# rate that belongs to each:
#
# $$ f_{X_1}(t) = \lambda_1 e^{-\Lambda t} + \lambda_1' p_1(t), \quad f_{X_2}(t) = \lambda_2 e^{-\Lambda t} + \lambda_2' p_2(t) \tag{16, 17} $$
#
# It is working in the same two cases, and its hazard is its density over the probability of those:
#
# $$ h_{X_1}(t) = \frac{\lambda_1 e^{-\Lambda t} + \lambda_1' p_1(t)}{e^{-\Lambda t} + p_1(t)} \tag{19} $$
#
# $$ h_{X_2}(t) = \frac{\lambda_2 e^{-\Lambda t} + \lambda_2' p_2(t)}{e^{-\Lambda t} + p_2(t)} \tag{20} $$
#
# The pair works if both units do, or either one alone:
#
# $$ S_A(t) = e^{-\Lambda t} + p_1(t) + p_2(t) \tag{22} $$
#
# It fails when a lone unit does. With this density, the integrals of the race give the crude lives
# as before:
#
# $$ f_A(t) = \lambda_1' p_1(t) + \lambda_2' p_2(t) $$
#
# **These are the forms to use for unlike units.** The paper writes these quantities with a symbol
# for each unit too, but its section on the shared load assumes like units, and for those its
# results are right. Three of its lines, as they stand in our copy, do not carry over:
#
# - The two integrals for unit 2's density (equation 17) have their factors $\lambda_1' \lambda_2$
#   and $\lambda_1 \lambda_2'$ exchanged. The result that the paper gives for them holds for unlike
#   units too.
# - Unit 2's hazard (equation 20) begins with $\lambda_1' \lambda_2$, where unlike units need
#   $\lambda_1 \lambda_2'$.
# - The pair's survival (equation 22) weights the case that unit 1 fails first by
#   $\lambda / \Lambda$, where unlike units need $\lambda_1 / \Lambda$.
#
# For like and unlike units both, take the joint density from this page. Where unit 2 fails first,
# our copy of it (equation 15) lacks the primes.

# %% tags=["lesson"]
pair = cf.Freund(rate1=0.1, rate2=0.3, rate1_alone=0.2, rate2_alone=0.9)
age = 5

first = pair.rate1 + pair.rate2  # a lone unit with just this rate needs the limit given above
both = np.exp(-first * age)
p1 = pair.rate2 * (np.exp(-pair.rate1_alone * age) - both) / (first - pair.rate1_alone)
p2 = pair.rate1 * (np.exp(-pair.rate2_alone * age) - both) / (first - pair.rate2_alone)
hazard = (pair.rate2 * both + pair.rate2_alone * p2) / (both + p2)

print(f"The pair's survival: {both + p1 + p2:.5f} by hand, {pair.sf(age):.5f} by the library.")
unit2 = pair.marginal(2)
print(f"Unit 2's hazard: {hazard:.5f} by hand, {unit2.hazard(age):.5f} by the library.")

# %% [markdown]
# ## Each unit by itself
#
# The two kinds of dependence leave different marks on a single unit. A common shock only adds to
# its constant rate. A shared load makes its hazard change with age unless $\lambda' = \lambda$,
# although nothing wears out.

# %%
lives = {
    "Marshall-Olkin, unit 1": shock_pair.marginal(1),
    "Marshall-Olkin, unit 2": shock_pair.marginal(2),
    "Freund, unit 1": load_pair.marginal(1),
    "unit 3": unit3,
}
curves = three_views(lives, t, unit)
report.figure("unit-marginals", draw(curves, singly), "The life of each unit by itself.", curves)

# %% [markdown]
# ## Results
#
# The crude mean is what the field would show. The net lives tell what a redesign would gain: if one
# of two independent causes is removed, the system's life becomes the net life of the other.

# %% tags=["lesson"]
pair = cf.Freund(rate1=0.2, rate2=0.2, rate1_alone=0.6, rate2_alone=0.6)
circuit = cf.CompetingRisks({"A": pair, "B": cf.Exponential(rate=0.1)})

print(f"The MTTF is {circuit.mean():.2f} years.")
for cause in circuit.causes:
    print(f"With cause {cause} removed it would be {circuit.without(cause).mean():.2f}.")


# %%
def cause_table(risks, unit):
    """A row for each cause: its share of the lives, its mean lives, and life without it."""
    rows = []
    for cause in risks.causes:
        row = {"cause": cause, "probability": risks.probability(cause)}
        row[f"net mean ({unit})"] = risks.net(cause).mean()
        row[f"crude mean ({unit})"] = np.nan
        if row["probability"] > 0:  # a cause that never wins has no crude life
            row[f"crude mean ({unit})"] = risks.crude(cause).mean()
        if isinstance(risks, cf.CompetingRisks):  # none can be removed from a copula
            without = risks.mean_without(cause)
            row[f"MTTF without it ({unit})"] = without
            row["gain (%)"] = 100 * (without / risks.mean() - 1)
        rows.append(row)
    return pd.DataFrame(rows)


systems = {"Marshall-Olkin": shock_system, "Freund": load_system}
tables = {model: cause_table(risks, unit) for model, risks in systems.items()}
causes = pd.concat(tables, names=["model"]).reset_index(level="model")

caption = "The share of lives that each cause ends, its mean lives, and the gain from removing it."
report.table("causes", causes, caption, alike=list(causes.filter(regex="mean|MTTF")))

# %% [markdown]
# ### Two hazards that are easily confused
#
# The paper's crude hazard is the rate of failure among the survivors *that this cause will end*.
# Medical statistics uses another quantity. The **cause-specific hazard** is the rate of failure
# from this cause among *all* survivors. Cause-specific hazards add up to the system's hazard, and
# they equal the net hazards if the causes are independent. Crude hazards in general do neither.

# %% tags=["lesson"]
pair = cf.Freund(rate1=0.2, rate2=0.2, rate1_alone=0.6, rate2_alone=0.6)
circuit = cf.CompetingRisks({"A": pair, "B": cf.Exponential(rate=0.1)})

age = 3
print(f"At {age} years the circuit's hazard is {circuit.hazard(age):.3f} a year.")
for cause in circuit.causes:
    specific = circuit.cause_specific_hazard(cause, age)
    crude_hazard = circuit.crude(cause).hazard(age)
    print(f"{cause}: cause-specific {specific:.3f}, crude {crude_hazard:.3f}.")

# %%
hazards = pd.DataFrame(index=pd.Index(t, name=f"t ({unit})"))
for cause in load_system.causes:
    hazards[f"{cause}, cause-specific"] = load_system.cause_specific_hazard(cause, t)
    hazards[f"{cause}, crude"] = load_system.crude(cause).hazard(t)
hazards["system"] = load_system.hazard(t)

fig, ax = plt.subplots()
ax.set_prop_cycle(in_pairs)
for label, curve in hazards.items():
    ax.plot(curve, markevery=0.1, label=label)
ax.set(xlabel=f"Time t ({unit})", ylabel=f"Hazard (per {singular(unit)})", ylim=(0, None))
fig.legend(loc="outside right center")
caption = "Each cause's two hazards, and the system's, when the pair shares a load."
report.figure("two-hazards", fig, caption, hazards)

# %% [markdown]
# ### A check by simulation
#
# As in the race with which we began, we simulate the shocks and the transfers of load themselves,
# and count the survivors. The **standard error** is the typical size of the error that chance
# leaves in such a count.

# %%
rows = []
for model, risks in systems.items():
    pair, age = risks.net("A"), risks.median()
    lives = {
        "unit 1": pair.marginal(1),
        "unit 2": pair.marginal(2),
        "net A": pair,
        "net B": risks.net("B"),
        "system": risks,
        "crude A": risks.crude("A"),
        "crude B": risks.crude("B"),
    }
    simulated = simulate(pair, risks.net("B"), params.samples, params.seed)
    for label, life in lives.items():
        share, error = share_and_error(simulated[label] > age)
        rows.append((model, label, age, life.sf(age), share, error))
headings = ["model", "lifetime", f"t ({unit})", "survival", "simulated", "standard error"]
counted = pd.DataFrame(rows, columns=headings)

caption = f"Survival at the system's median life, computed and from {params.samples:,} systems."
report.table("simulation", counted, caption, alike=["survival", "simulated"])

# %% [markdown]
# ## Differences from the paper
#
# Our copy of the paper is text that was extracted from its pages, so a slip in a formula may be the
# copy's and not the authors'. The paper assumes like units for the shared load, and it is fair to
# judge it only on those. For other pairs, see [Unlike units](#Unlike-units).

# %% tags=["setup"]
finish(params, report, lambda: paper_claims(params))

# %% [markdown]
# ## Rerun it on your system
#
# ```
# cofail run competing_risks -p rate12 0.05 -p alone_rate 0.6 --out my-run
# cofail run competing_risks -f params/competing_risks/cooling_loop.yaml --out my-run
# ```
#
# The first command changes two rates. The second describes a whole `system` in a YAML text file, as
# blocks in series and in parallel. The blocks in series at its top level are the causes.
# `cofail list competing_risks` explains every parameter. In Python the same description is a
# dictionary, and there can be any number of causes.

# %% tags=["lesson"]
blocks = [
    {"name": "pumps", "marshall_olkin": {"rate1": 0.2, "rate2": 0.2, "rate12": 0.05}},
    {"name": "controller", "exponential": {"rate": 0.1}},
    {"name": "pipe", "exponential": {"rate": 0.02}},
]
circuit = cf.build_system({"series": blocks}, "years").risks()
for cause in circuit.causes:
    print(f"{cause}: {circuit.probability(cause):.1%} of the failures")

# %%
if params.system:
    yours = cf.build_system(params.system, params.time_unit)
    your_risks = yours.risks()
    report.figure("system", block_diagram(yours), "Your system, as its description gives it.")

    curves = net_and_crude(your_risks, time_grid(yours.lifetime, params.horizon), params.time_unit)
    caption = "The net and crude lives of your system's likeliest causes."
    report.figure("system-net-and-crude", draw(curves, in_pairs), caption, curves)

    causes = cause_table(your_risks, params.time_unit)
    means = list(causes.filter(regex="mean|MTTF"))
    report.table("system-causes", causes, "Its causes of failure.", alike=means)

    worst = causes.loc[causes.probability.idxmax()]
    answer = (
        f"Its MTTF is {round_off(yours.lifetime.mean())} {plain(params.time_unit)}. "
        f"**{plain(worst.cause)}** ends {percent(worst.probability)} of the system's lives. "
        "More under [Rerun it on your system](#Rerun-it-on-your-system)."
    )
    lead_with_system(params, report, answer)

# %% [markdown]
# ## Your own data
#
# So far we have gone from net lives to crude ones. Records ask for the way back. They give each
# system's age and the cause of its failure. A system that was still working when last seen is
# **censored**, or a **suspension**: we know only that its life is longer than that age. In the same
# way, a failure from B censors the net life of A.
#
# If the causes are independent, each can be fitted by itself. We choose the parameters that make
# the records most probable. That probability is the **likelihood**: the product of the cause's net
# density at each of its own failures, and of its net survival at the age of every other record. For
# a constant rate the best choice is simple. It is the cause's number of failures over the total
# time that *all* the systems ran.

# %% tags=["lesson"]
years = [1.5, 2.0, 3.5, 4.0, 6.0, 8.0]
ended_by = ["B", "A", "A", "B", "A", "censored"]
fit = cf.fit_competing_risks(years, ended_by, family="exponential")

for cause in fit.causes:
    by_hand, fitted = sum(years) / ended_by.count(cause), fit.model.net(cause).mean()
    print(f"Mean net life of {cause}: {by_hand:.2f} by hand, {fitted:.2f} by the library.")

# %% [markdown]
# A failure whose cause was never found is **masked**. It came from one of the causes, so the
# likelihood gives it the sum of their hazards, and the causes must then be fitted together. This
# assumes that no cause goes unnamed more often than another. With constant rates, the masked
# failures are shared out as the named ones are.

# %% tags=["lesson"]
years = [1.5, 2.0, 3.5, 4.0, 6.0, 8.0]
ended_by = ["B", "A", "A", "unknown", "A", "censored"]
fit = cf.fit_competing_risks(years, ended_by, family="exponential")

named = ended_by.count("A") + ended_by.count("B")
for cause in fit.causes:
    failures = ended_by.count(cause) * (1 + ended_by.count("unknown") / named)
    by_hand, fitted = sum(years) / failures, fit.model.net(cause).mean()
    print(f"Mean net life of {cause}: {by_hand:.2f} by hand, {fitted:.2f} by the library.")

# %% [markdown]
# Real parts seldom have a constant rate, so the usual choice is a **Weibull** life, whose survival
# is $e^{-(t/\eta)^\beta}$. Its **scale** $\eta$ stretches the time axis. Its **shape** $\beta$ says
# how the hazard moves: it rises if $\beta > 1$, which is wear, is constant if $\beta = 1$, and
# falls if $\beta < 1$. The parameter `family` can also ask for an exponential life, or for a
# **lognormal** one, whose logarithm is normal. The shape of a lognormal is the standard deviation
# of that logarithm, and its scale is the median life.
#
# ```
# cofail run competing_risks -p data returns.csv -p columns "{time: hours, cause: mode}" --out my-run
# ```
#
# The file has a row for each system: its age, and the cause of its failure or "censored". It may
# also have counts, ages at entry, inspections or dates. A cause such as "unknown" is taken as
# masked, and the parameter `masked` lists your own words for that. In Python, `cf.read_failures`
# reads the file and `cf.fit_failures` fits it. For a report on your records alone, use `cofail fit`.
#
# A fit is reported in these terms.
#
# - A **confidence interval** is a range that is built to hold the true value in a stated share of
#   samples, and a **band** is such a range at every age. A **Wald** interval is worked out from the
#   estimate's standard error. A **profile** interval holds the values at which the likelihood can
#   stay near its maximum.
# - The **Kaplan-Meier estimate** is a survival curve that assumes no such formula. At each failure
#   it steps down by the share of the systems then running that failed.
# - The **cumulative incidence** $F_j(t)$ of a cause $j$ is the probability that the system has
#   failed from that cause by the age $t$.

# %%
records = records_to_fit(params)
data_fit = cf.fit_failures(records, params.family, params.shape)

own = OwnData(params, records, data_fit)  # puts the reading and the result into words
report.say(own.overview())
own.introduce(report)

if data_fit.causes:
    tables = {cause: fit.summary(params.level) for cause, fit in data_fit.causes.items()}
    estimates = pd.concat(tables, names=["cause"]).reset_index()
    caption = (
        f"Estimates if the causes are independent, with {percent(params.level)} Wald and profile "
        "intervals. Where the two differ, trust the profile interval."
    )
    numbers = list(estimates.select_dtypes("number"))
    report.table("data-parameters", estimates, caption, alike=numbers)

# %% [markdown]
# To judge a fit, lay it over the steps that come from the records alone. A curve that strays from
# its steps is a poor fit. The steps share a masked failure among the causes as the named failures
# of like age are shared. Where every system entered the records late, they start from the fit.


# %%
def draw_over_steps(tables, looks, ylabel):
    """For each table, the steps of the records, and any fit with its confidence band."""
    fig, ax = plt.subplots(figsize=(7.2, 3.6))
    for (label, table), look in zip(tables.items(), looks, strict=False):
        steps = {"drawstyle": "steps-post", "linewidth": 1, "markevery": 20}
        ax.plot(table.observed, "-", label=wrap(label), **steps, **look)
        if "fitted" in table:
            ax.plot(table.fitted, "--", color=look["color"], label="its fit")
        if "low" in table:
            ax.fill_between(table.index, table.low, table.high, fc=look["color"], alpha=0.12)
    ax.set(xlabel=f"Time {table.index.name}", ylabel=ylabel)
    fig.legend(loc="outside right center")
    return fig


# %%
times = pd.Index(np.linspace(0, records.time.max() or 1, 201), name=f"t ({own.unit})")
shares = data_fit.data.incidences  # the steps of each cause's cumulative incidence
commonest = shares.iloc[-1].nlargest(5).index
fits = {"system": data_fit}
if len(commonest) > 1:
    fits |= {f"net: {cause}": data_fit.causes[cause] for cause in commonest}

tables = {}
for label, fit in fits.items():
    table = fit.observed_from_new().reindex(times, method="ffill").to_frame("observed")
    if fit.model:
        table[["fitted", "low", "high"]] = fit.reliability_band(times, params.level).to_numpy()
    tables[label] = table

fig = draw_over_steps(tables, colours, "Survival")
caption = (
    "The survival of the system, and with several causes the net survival of the commonest. The "
    f"steps are from the records, and each fit has its {percent(params.level)} confidence band."
)
report.figure("data-fit", fig, caption, pd.concat(tables, names=["life"]))

# %% [markdown]
# A **probability plot** shows the early failures better. It has the **cumulative hazard**,
# $-\ln S(t)$, against the age, both on logarithmic axes. A Weibull life is then a straight line,
# whose slope is its shape.

# %%
tables = {}
for cause in commonest:
    fit = data_fit.causes[cause]
    if fit.model:
        steps = fit.observed_from_new()
        steps = steps[(steps.diff() < 0) & (steps > 1e-12)]  # after each failure that leaves some
        steps = steps.iloc[:: 1 + len(steps) // 500]  # no more than a figure can show
        table = pd.DataFrame(index=steps.index.union(times[-1:]).rename(times.name))
        table["observed"] = -np.log(steps)
        table["fitted"] = -fit.model.logsf(table.index)
        band = fit.reliability_band(table.index, params.level)
        limits = band[["high", "low"]].to_numpy()  # The higher survival has the lower hazard.
        table[["low", "high"]] = -np.log(np.where(limits > 0, limits, np.nan))
        tables[f"net: {cause}"] = table

if tables:
    fig, ax = plt.subplots(figsize=(7.2, 3.6))
    for (label, table), look in zip(tables.items(), colours[1:], strict=False):
        ax.loglog(table.observed, ls="", fillstyle="none", label=wrap(label), **look)
        ax.loglog(table.fitted, "--", color=look["color"], label="its fit")
        ax.fill_between(table.index, table.low, table.high, fc=look["color"], alpha=0.12)
    ax.set(xlabel=f"Time {times.name}", ylabel="Cumulative hazard")
    fig.legend(loc="outside right center")
    caption = (
        "A probability plot of the commonest causes that have an estimate. Each fit has its "
        f"{percent(params.level)} confidence band."
    )
    report.figure("data-probability-plot", fig, caption, pd.concat(tables, names=["life"]))

# %% [markdown]
# The cumulative incidences are what the records show while all the causes act, so their steps do
# not need the causes to be independent.

# %%
if len(commonest) > 1:
    entry, tables = data_fit.data.entry.min(), {}
    for cause in commonest:
        steps = shares[cause].reindex(times, method="ffill")
        table = steps.where(times >= entry).to_frame("observed")
        if model := data_fit.model:
            # The steps count only the systems that reached the first age of entry.
            table["observed"] = model.incidence(cause, entry) + model.sf(entry) * table.observed
            table["fitted"] = model.incidence(cause, times)
        tables[f"from {cause}"] = table

    fig = draw_over_steps(tables, colours[1:], "Cumulative incidence")
    caption = "The share of systems that each of the commonest causes has failed."
    report.figure("data-incidence", fig, caption, pd.concat(tables, names=["failures"]))

# %% [markdown]
# If the records give a net life for every cause, the paper's questions can be put to the fitted
# system.

# %%
if data_fit.model:
    curves = net_and_crude(data_fit.model, times[1:], own.unit)
    caption = "The net and crude lives of the likeliest causes, under the fitted model."
    report.figure("data-net-and-crude", draw(curves, in_pairs), caption, curves)

    causes = cause_table(data_fit.model, own.unit)
    caption = "What removing each cause would gain, under the fitted model."
    report.table("data-causes", causes, caption, alike=list(causes.filter(regex="mean|MTTF")))

    band = data_fit.reliability_band(times[::20], params.level).reset_index()
    caption = (
        f"The fitted reliability of the system at times in {plain(own.unit)}, with its "
        f"{percent(params.level)} confidence limits."
    )
    report.table("data-reliability", band, caption, alike=["reliability", "low", "high"])
report.say(own.advice())

# %% [markdown]
# ## Beyond the paper: wear, and causes that depend on each other
#
# *This section is ours, not the authors'.* They name both lives that are not exponential and
# dependent causes as work to be done.
#
# The integrals of the race hold for any lives, and the library works them out numerically. Here
# each unit fails by itself after a Weibull time, while the common shock keeps its constant rate. A
# shape of 1 is the paper's model.

# %% tags=["lesson"]
for beta in (1, 3):
    pump = cf.Weibull.with_mean(5, shape=beta)
    pair = cf.GeneralMarshallOlkin(shock1=pump, shock2=pump, shock12=cf.Exponential(rate=0.05))
    circuit = cf.CompetingRisks({"A": pair, "B": cf.Weibull.with_mean(10, shape=beta)})
    net_mean, crude_mean = circuit.net("A").mean(), circuit.crude("A").mean()
    print(f"Shape {beta}: A's mean life is {net_mean:.2f} net, and {crude_mean:.2f} crude.")

# %%
worn1 = cf.Weibull.with_mean(1 / params.rate1, shape=params.wear_shape)
worn2 = cf.Weibull.with_mean(1 / params.rate2, shape=params.wear_shape)
worn3 = cf.Weibull.with_mean(1 / params.series_rate, shape=params.wear_shape)
pair = cf.Parallel(worn1, worn2)
if params.rate12 > 0:
    shock = cf.Exponential(rate=params.rate12)
    pair = cf.GeneralMarshallOlkin(shock1=worn1, shock2=worn2, shock12=shock)
worn_system = cf.CompetingRisks({"A": pair, "B": worn3})
curves = net_and_crude(worn_system, time_grid(worn_system, params.horizon), unit)

caption = (
    "The net and crude life of each cause, when the units fail by themselves at Weibull times."
)
report.figure("net-and-crude-wearing", draw(curves, in_pairs), caption, curves)

# %% [markdown]
# Dependence between *causes* is a harder matter, because ages and causes of failure cannot reveal
# it. They fix the cause-specific hazards, and nothing more. Taking these for the net hazards, as
# the fits under [Your own data](#Your-own-data) do, gives an **apparent** net life. If the causes
# are independent it is the true one, and otherwise it need not be.
#
# What the records do settle are **Peterson's bounds**. At worst, cause $j$ was about to strike
# every system that another cause ended. At best, it would never have struck any of them. So its net
# survival $S_j$ lies between the system's survival $S$ and one minus its cumulative incidence
# $F_j$:
#
# $$ S(t) \le S_j(t) \le 1 - F_j(t) $$
#
# We tie the causes together in three ways. Two use a **copula**, a rule that makes lives dependent
# and leaves the distribution of each as it was. Clayton's ties the late failures most closely, and
# Gumbel's the early ones. The strength is **Kendall's** $\tau$: take two systems, and it is the
# probability that both causes rank them in the same order, less the probability that they do not.
# It is 0 for independent causes and 1 for causes in lockstep.
#
# The third tie is a common shock that sets off all causes at once, and whose failures are booked to
# none of them. Its strength is the probability that it comes within the median life that the system
# has without it.

# %% tags=["lesson"]
pair = cf.MarshallOlkin(rate1=0.2, rate2=0.2, rate12=0.05)
tied = cf.CopulaRisks({"A": pair, "B": cf.Exponential(rate=0.1)}, copula="clayton", tau=0.5)

age = 5
low, high = tied.peterson_bounds("B", age)
print(f"The net survival of B at {age} years is {tied.net('B').sf(age):.3f}.")
print(f"Assuming independence, the records would give {tied.apparent_net('B').sf(age):.3f}.")
print(f"Assuming nothing, they place it between {low:.3f} and {high:.3f}.")

# %% [markdown]
# Now we tie the causes of the system with Weibull units, or those of your own system if it has
# several. We follow the likeliest cause.

# %%
nets, tie_unit = dict(worn_system.causes), unit
if params.system and len(your_risks.causes) > 1:
    nets, tie_unit = dict(your_risks.causes), params.time_unit
if "common shock" in nets:  # the library keeps this name for the shock that we add
    nets["common shock (own)"] = nets.pop("common shock")
untied = cf.CompetingRisks(nets)
followed, median = max(nets, key=untied.probability), untied.median()

ties = {"Clayton": {}, "Gumbel": {}, "Common shock": {}}  # each from its weakest to its strongest
for tau in sorted(params.taus):
    ties["Clayton"][f"τ = {tau:g}"] = cf.CopulaRisks(nets, copula="clayton", tau=tau)
    ties["Gumbel"][f"τ = {tau:g}"] = cf.CopulaRisks(nets, copula="gumbel", tau=tau)
for share in sorted(params.shock_shares):
    shock = cf.Exponential(rate=-np.log1p(-share) / median)
    ties["Common shock"][percent(share)] = cf.CommonShockRisks(nets, shock=shock)

# %%
span = time_grid(untied, remaining=0.02)
tables = {}
for tie, strengths in ties.items():
    strength, risks = list(strengths.items())[-1]
    table = pd.DataFrame(index=pd.Index(span, name=f"t ({tie_unit})"))
    table["true"] = risks.net(followed).sf(span)
    table["apparent"] = risks.apparent_net(followed).sf(span)
    table["lower bound"], table["upper bound"] = risks.peterson_bounds(followed, span)
    tables[f"{tie}, {strength}"] = table

fig, axes = plt.subplots(1, len(tables), sharey=True)
for ax, (title, table) in zip(axes, tables.items(), strict=True):
    ax.plot(table["true"], label="true")
    ax.plot(table["apparent"], label="apparent, assuming independence")
    low, high = table["lower bound"], table["upper bound"]
    ax.fill_between(span, low, high, color="grey", alpha=0.25, label="Peterson's bounds")
    ax.set(xlabel=f"Time t ({tie_unit})", title=title, ylim=(0, 1.02))
axes[0].set_ylabel("Net survival")
fig.legend(*ax.get_legend_handles_labels(), loc="outside lower center", ncols=3)
caption = f"The net survival of cause {plain(followed)}, under the strongest tie of each kind."
report.figure("false-independence", fig, caption, pd.concat(tables, names=["tie"]))

# %% [markdown]
# The gap between the solid and the dashed curve is the error of assuming independence. The shaded
# band is all that the records can tell. In the table, a ratio below 1 means that the assumption
# understates the risk.

# %%
rows = []
for tie, strengths in ties.items():
    for strength, risks in strengths.items():
        row = {"tie": tie, "strength": strength}
        row["true"] = risks.net(followed).cdf(median)
        row["apparent"] = risks.apparent_net(followed).cdf(median)
        row["apparent / true"] = row["apparent"] / row["true"]
        row["lower bound"] = risks.incidence(followed, median)
        row["upper bound"] = risks.cdf(median)
        rows.append(row)

caption = (
    f"The probability that the net life of cause {plain(followed)} is over by t = "
    f"{round_off(median)} {plain(tie_unit)}, the median life with independent causes."
)
alike = ["true", "apparent", "lower bound", "upper bound"]
shown = pd.DataFrame(rows)
table = shown.assign(cause=followed, t=median)  # the CSV file has no caption to say these
report.table("dependence", table, caption, digits=3, alike=alike, layout=shown)

# %% [markdown]
# ## Exercises
#
# **Exercise 1.** A circuit has a single pump, which fails at a rate of 0.3 a year, in series with a
# controller, which fails at 0.1 a year. Find the probability that the pump ends the circuit's life,
# and the net and crude mean life of each cause. Could you tell the more durable part from the
# average age of its failures?
#
# **Exercise 2.** Two unlike pumps share a load. While both work their rates are $\lambda_1 = 0.1$
# and $\lambda_2 = 0.3$ a year, and alone they are $\lambda_1' = 0.4$ and $\lambda_2' = 0.6$. What
# is the probability that the pair lasts 5 years? In series with a controller of rate $\mu = 0.1$,
# what is the probability that the pumps end the circuit's life? For the second question, follow the
# race one wait at a time.
#
# **Exercise 3.** Go back to the first cooling circuit, with rates of 0.2 for each pump, 0.05 for
# surges and 0.1 for the controller. Simulate its records, keeping only each life and its cause, and
# recover the controller's mean net life from them. Then suppose that every surge also destroys the
# controller, but that the repair crew books such a failure to the pumps. What is the controller's
# mean net life now, and what do the records say? Would more records help?
#
# ### Solutions

# %% [markdown] jupyter={"source_hidden": true} tags=["solution"]
# **Solution 1.** The density of a failure from the pump is $0.3 e^{-0.3 u} e^{-0.1 u}$. Its
# integral is $0.3 / (0.3 + 0.1)$, the pump's share of the total rate. Dividing by that leaves an
# exponential density with the total rate, and the same happens for the controller. So the two crude
# lives are alike, however different the net ones are. It is the number of failures that tells the
# parts apart, and not their ages.

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution"]
rates = {"pump": 0.3, "controller": 0.1}
total = sum(rates.values())
circuit = cf.CompetingRisks({part: cf.Exponential(rate=rate) for part, rate in rates.items()})
for part, rate in rates.items():
    by_hand = rate / total, 1 / rate, 1 / total
    library = circuit.probability(part), circuit.net(part).mean(), circuit.crude(part).mean()
    for way, (share, net_mean, crude_mean) in (("by hand", by_hand), ("library", library)):
        print(f"{part}, {way}: share {share:.2f}, net {net_mean:.2f}, crude {crude_mean:.2f}")

# %% [markdown] jupyter={"source_hidden": true} tags=["solution"]
# **Solution 2.** The pair's survival is $e^{-\Lambda t} + p_1(t) + p_2(t)$. Here
# $\lambda_1' = \Lambda$, so $p_1$ needs its limit, $\lambda_2 t e^{-\Lambda t}$.
#
# In a race of constant rates, each runner wins with its share of the total rate, as in the first
# exercise. Pump 1 is the first of the three parts to fail with probability
# $\lambda_1 / (\Lambda + \mu)$, and pump 2 then fails before the controller with probability
# $\lambda_2' / (\lambda_2' + \mu)$. Multiply these, and add the same for the other order.

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution"]
l1, l2, alone1, alone2, mu, age = 0.1, 0.3, 0.4, 0.6, 0.1, 5
first = l1 + l2
both = np.exp(-first * age)
p1 = l2 * age * both
p2 = l1 * (np.exp(-alone2 * age) - both) / (first - alone2)
share = (l1 * alone2 / (alone2 + mu) + l2 * alone1 / (alone1 + mu)) / (first + mu)

pair = cf.Freund(rate1=l1, rate2=l2, rate1_alone=alone1, rate2_alone=alone2)
circuit = cf.CompetingRisks({"A": pair, "B": cf.Exponential(rate=mu)})
print(f"Survival: {both + p1 + p2:.4f} by hand, {pair.sf(age):.4f} by the library.")
print(f"P(J = A): {share:.4f} by hand, {circuit.probability('A'):.4f} by the library.")

# %% [markdown] jupyter={"source_hidden": true} tags=["solution"]
# **Solution 3.** The controller has a constant rate, so its mean net life is estimated by the total
# running time over its number of failures. With independent causes that is right.
#
# If surges destroy the controller too, its net rate is $0.1 + 0.05$. But a surge ended the
# circuit's life already, and is still booked to the pumps, so not one record changes. The estimate
# stays where it was, and is too long. More records cannot help, because the two circuits give the
# same ones. Only knowledge of how the parts fail, or a look at the controllers of the failed
# circuits, can tell them apart.

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution"]
rng, n = np.random.default_rng(3), 100_000
surge = rng.exponential(1 / 0.05, n)
pumping = np.minimum(rng.exponential(1 / 0.2, (n, 2)).max(axis=1), surge)
by_itself = rng.exponential(1 / 0.1, n)

for case, controller in (("spare", by_itself), ("destroy", np.minimum(by_itself, surge))):
    life = np.minimum(pumping, controller)
    failures = np.sum(controller < pumping)  # a tie is booked to the pumps
    print(f"If surges {case} the controller, its mean net life is {controller.mean():.1f}.")
    print(f"  The records say {life.sum() / failures:.1f}.")
