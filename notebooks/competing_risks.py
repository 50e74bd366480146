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
# **The question.** A system can fail from several causes, and the first to strike hides the others.
# A designer wants each cause's **net** lifetime: how long the system would last with that cause
# alone. The field shows only **crude** lifetimes: the ages of the systems that each cause did end.
# How do the two differ, when one cause is a redundant pair whose units depend on each other?

# %% tags=["parameters"]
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
# Marshall-Olkin sweep: common shock as a share of the most it can be
common_shares = [0, 0.25, 0.5, 0.75]
# Freund sweep: λ' over λ
load_factors = [0.5, 1, 2, 4]
# end of the time axes; from the system's life if null
horizon = None
# systems simulated to check the formulas
samples = 400000
# your system, or its YAML file; its blocks in series are the causes
system = None
# law fitted to all causes, or by cause: weibull, lognormal or exponential
family = "weibull"
# hold the fitted shape at this known value, for all causes or by cause
shape = None
# Weibull shape of the units that wear out
wear_shape = 2
# Kendall's τ between causes
taus = [0.25, 0.5, 0.75]
# chance of a shock to all causes within the median life
shock_shares = [0.1, 0.3]
# seed of that simulation
seed = 0
# unit of all times, and of bare rates
time_unit = "h"
# your CSV, TSV or workbook file; a synthetic example if null
data = None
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
# an asset's rows: running_total, between_failures, snapshots, outages or no
repeats = None
# how the ages are rounded: up, down, nearest or no
rounded = None
# confidence level of intervals and bands
level = 0.95

# %% [markdown]
# ## What held and what did not
#
# **What the paper gives you.** Closed forms for the survival, density and hazard of each cause, net
# and crude, when a pair that shares a shock or a load stands in series with a third unit. They show
# how far field records understate the life that a cause would allow. The load-sharing forms are for
# identical units, and need their limit where the survivor's rate is exactly doubled.

# %%
import numpy as np

import cofail as cf
from cofail.papers.competing_risks.claims import claims
from cofail.papers.competing_risks.example import Example, outline, own_unit, sweep, system_curves
from cofail.papers.competing_risks.extension import Extension, causes_to_tie
from cofail.papers.competing_risks.own_data import OwnData, example_or_own
from cofail.papers.competing_risks.simulation import comparison
from cofail.papers.shared import lead_with_system, time_grid
from cofail.pipeline.notebook import finish, start
from cofail.reporting.causes import cause_table, net_and_crude
from cofail.reporting.diagrams import block_diagram
from cofail.reporting.formats import figure, percent, plain

params, report = start("competing_risks", globals())
lead_with_system(params, report)
report.verdicts()

# %% [markdown]
# ## Assumptions
#
# - Units 1 and 2 are in parallel. Losing both is **cause A**.
# - Unit 3 is in series with them. Losing it is **cause B**.
# - The two causes are independent of each other, but units 1 and 2 are not.
# - All rates are constant, and nothing is repaired.
#
# The paper derives formulas and gives no numbers. The rates used here, and every figure after the
# first, are our choice. Equations are shown in their right form, under the paper's numbers.

# %%
report.figure("figure-1", block_diagram(outline()), "The system and its two causes of failure.")

# %% [markdown]
# ## Net and crude lifetimes
#
# Let $S_j$ and $f_j$ be the net survival and density of cause $j$. The system survives with
# probability $S_A S_B$. It fails from A at time $t$ if A strikes then and B has not yet. So, with $J$
# the cause that ends the system's life $T$,
#
# $$ S_{Y_A}(t) = P(T > t \mid J = A) = \frac{\int_t^\infty f_A(u) S_B(u)\,du}{\int_0^\infty f_A(u) S_B(u)\,du} $$
#
# This is the crude survival of A, and likewise for B. The denominator is the probability of the cause.
#
# ## A common shock: the Marshall-Olkin pair
#
# Three kinds of shock arrive at random. They kill unit 1, unit 2, or both, at rates $\lambda_1$,
# $\lambda_2$ and $\lambda_{12}$:
#
# $$ P(X_1 > x, X_2 > y) = e^{-\lambda_1 x - \lambda_2 y - \lambda_{12} \max(x, y)} \tag{1} $$
#
# Each unit by itself still has a constant rate, and so does unit 3, at $\lambda_3$ (4, 6 and 9):
#
# $$ f_{X_i}(t) = (\lambda_i + \lambda_{12})\,e^{-(\lambda_i + \lambda_{12}) t} \tag{2, 3} $$
#
# Write $r_1 = \lambda_1 + \lambda_{12}$, $r_2 = \lambda_2 + \lambda_{12}$ and
# $r_3 = \lambda_1 + \lambda_2 + \lambda_{12}$, with signs $c = (1, 1, -1)$. The net survival and
# hazard of the pair are
#
# $$ S_A(t) = \sum_i c_i e^{-r_i t}, \quad h_A(t) = \frac{\sum_i c_i r_i e^{-r_i t}}{S_A(t)} \tag{5, 8} $$
#
# The system has survival $S_A(t)\,e^{-\lambda_3 t}$ (7) and hazard $h_A + \lambda_3$ (10). The crude
# survivals are, up to the factor that makes them start at 1,
#
# $$ S_{Y_A}(t) \propto \sum_i \frac{c_i r_i}{r_i + \lambda_3} e^{-(r_i + \lambda_3) t} \tag{11} $$
#
# $$ S_{Y_B}(t) \propto \sum_i \frac{c_i \lambda_3}{r_i + \lambda_3} e^{-(r_i + \lambda_3) t} \tag{12} $$
#
# Equations 13 and 14 are their hazards, $-S'/S$. Crude lives are the shorter: among the systems that a
# cause ends, the long lives are missing, because the other cause took those first.
#
# The cells below use the library as `import cofail as cf`, and `params` holds the values at the top.
# Put a number of your own in any of them, and run on.

# %% tags=["lesson"]
shocked = cf.MarshallOlkin(rate1=params.rate1, rate2=params.rate2, rate12=params.rate12)
unit3 = cf.Exponential(rate=params.series_rate)
with_shock = cf.CompetingRisks({"A": shocked, "B": unit3})

net, crude = with_shock.net("A"), with_shock.crude("A")
print(f"A ends {with_shock.probability('A'):.1%} of lives.")
print(f"Its mean life is {net.mean():.4g} net, and {crude.mean():.4g} crude.")

# %%
t, label = time_grid(with_shock, params.horizon), own_unit(params)
caption = (
    f"Marshall-Olkin pair, whose units have a correlation of {figure(shocked.correlation, 3)}."
)
report.figure("net-and-crude-marshall-olkin", net_and_crude(with_shock, t, label), caption)

# %% [markdown]
# The correlation is $\lambda_{12} / r_3$. To see what it does, we raise the common shock while
# keeping each unit's total rate. The pair's hazard then starts at $\lambda_{12}$ instead of 0.

# %% tags=["lesson"]
total1, total2 = shocked.rate1 + shocked.rate12, shocked.rate2 + shocked.rate12
commons = min(total1, total2) * np.array(params.common_shares)
more_shock = [cf.MarshallOlkin(rate1=total1 - c, rate2=total2 - c, rate12=c) for c in commons]

# %%
report.figure(
    "sweep-common-shock", sweep(more_shock, unit3, t, label), "Hazards as the common shock grows."
)

# %% [markdown]
# ## A shared load: the Freund pair
#
# The units fail at rates $\lambda_1$ and $\lambda_2$ while both work. A survivor takes over the load,
# and its rate becomes $\lambda_1'$ or $\lambda_2'$. With $\Lambda = \lambda_1 + \lambda_2$ and unit 1
# failing first (swap the indices otherwise):
#
# $$ f(x_1, x_2) = \lambda_1 \lambda_2'\,e^{-\Lambda x_1 - \lambda_2' (x_2 - x_1)} \tag{15} $$
#
# A unit's own life is no longer exponential. Its density is below, and its hazard is 19 and 20:
#
# $$ f_{X_1}(t) = \frac{(\lambda_1 - \lambda_1') \Lambda e^{-\Lambda t} + \lambda_1' \lambda_2 e^{-\lambda_1' t}}{\Lambda - \lambda_1'} \tag{16, 17} $$

# %% tags=["lesson"]
both, alone = params.shared_rate, params.alone_rate
sharing = cf.Freund(rate1=both, rate2=both, rate1_alone=alone, rate2_alone=alone)
with_load = cf.CompetingRisks({"A": sharing, "B": unit3})

ax = sharing.marginal(1).plot("hazard", label="one unit")
ax = sharing.plot("hazard", ax=ax, label="the pair")

# %%
example = Example(params, {"Marshall-Olkin": with_shock, "Freund": with_load})
report.note_edit("the pairs", example.is_edited)
report.figure(
    "unit-marginals", example.marginals(), "The life of each unit, as it runs within its pair."
)

# %% [markdown]
# The pair's life is a wait for the first failure, and then a wait for the second (22). For like
# units, with rates $\lambda$ and $\lambda'$,
#
# $$ S_A(t) = \frac{\lambda' e^{-2\lambda t} - 2\lambda e^{-\lambda' t}}{\lambda' - 2\lambda} \tag{23} $$
#
# with density 24 and hazard 25. Unit 3's rate is now written $\mu$ (18, 21 and 26 to 28). With
# $a = 2\lambda + \mu$ and $b = \lambda' + \mu$, the crude survivals are
#
# $$ S_{Y_A}(t) = \frac{b e^{-a t} - a e^{-b t}}{b - a} \tag{29} $$
#
# $$ S_{Y_B}(t) = \frac{\lambda' b e^{-a t} - 2\lambda a e^{-b t}}{\lambda' b - 2\lambda a} \tag{31} $$
#
# Equations 30 and 32 are their densities, and 33 and 34 their hazards.

# %%
caption = f"Freund pair, with λ′ = {figure(sharing.rate1_alone / sharing.rate1, 3)}λ."
report.figure("net-and-crude-freund", example.net_and_crude("Freund"), caption)

# %% [markdown]
# At $\lambda' = \lambda$ the units are independent. The most natural case is $\lambda' = 2\lambda$,
# where the survivor takes the whole load. The printed forms for the pair and for both crude lifetimes
# are 0/0 there. The library uses forms that pass through it smoothly.

# %% tags=["lesson"]
alones = both * np.array(params.load_factors)
more_load = [cf.Freund(rate1=both, rate2=both, rate1_alone=a, rate2_alone=a) for a in alones]

# %%
report.figure(
    "sweep-load", sweep(more_load, unit3, t, label), "Hazards as the survivor's load grows."
)

# %% [markdown]
# ## Results
#
# The crude mean is what the field would show. The net lives tell what a redesign would gain.

# %% tags=["lesson"]
print(f"With the shared load the MTTF is {with_load.mean():.4g}.")
print(f"With cause B designed out it would be {with_load.without('B').mean():.4g}.")

# %%
report.table(
    "causes",
    example.causes(),
    "Each cause's probability and mean lives, and the gain from removing it.",
)

# %% [markdown]
# **Two hazards that are easily confused.** The paper's crude hazard is the failure rate among the
# survivors *that this cause will end*. The **cause-specific hazard** of biostatistics is the rate of
# failure from this cause among *all* survivors. Cause-specific hazards add up to the system's hazard,
# and equal the net hazards if the causes are independent. Crude hazards do neither.

# %% tags=["lesson"]
age = with_load.median()
print(f"Crude hazard of A at the median life: {with_load.crude('A').hazard(age):.4g}")
print(f"Cause-specific hazard of A: {with_load.cause_specific_hazard('A', age):.4g}")

# %%
report.figure(
    "two-hazards", example.two_hazards(), "Crude and cause-specific hazards, with the Freund pair."
)

# %% [markdown]
# As a check, we simulate the shocks and the load transfers themselves, and count survivors.

# %%
caption = (
    f"Survival at the system's median life, computed and from {params.samples:,} simulated systems."
)
report.table("simulation", comparison(example), caption)

# %% [markdown]
# ## Differences from the paper
#
# Each equation is coded exactly as it stands in our copy of the paper, which is a text extraction: a
# slip may be the copy's. It is held once against the library, which a simulation confirms in turn.
# Equations 15 to 22 have a symbol for each unit, but their section assumes identical units, and they
# are judged on those. For unequal units use the forms above, or the library.

# %%
finish(params, report, lambda: claims(example))

# %% [markdown]
# ## Rerun it on your system
#
# ```
# cofail run competing_risks -p rate12 0.05 -p alone_rate 0.6 --out my-run
# cofail run competing_risks -f params/competing_risks/cooling_loop.yaml --out my-run
# ```
#
# The second gives a `system` in YAML. The blocks in series at its top level are the causes.
# `cofail list competing_risks` explains every parameter.

# %% tags=["lesson"]
yours = cf.build_system(params.system, params.time_unit) if params.system else None

# %%
if yours:
    report.figure("system", block_diagram(yours), "Your system.")
    report.figure(
        "system-net-and-crude", system_curves(yours, params), "Its likeliest causes, net and crude."
    )
    causes = cause_table(yours.risks(), params.time_unit)
    report.table("system-causes", causes, "Its causes of failure.")
    worst = causes.loc[causes.probability.idxmax()]
    text = f"**{plain(worst.cause)}** ends {percent(worst.probability)} of the system's lives."
    report.say(text)
    mttf = f"Its MTTF is {figure(yours.lifetime.mean())} {plain(params.time_unit)}."
    lead_with_system(
        params,
        report,
        f"{mttf} {text} More under [Rerun it on your system](#Rerun-it-on-your-system).",
    )

# %% [markdown]
# ## Your own data
#
# ```
# cofail run competing_risks -p data returns.csv -p columns "{time: hours, cause: mode}" --out my-run
# ```
#
# The file has a row for each system: its age, and the cause of its failure or "censored". It may also
# have counts, ages at entry, inspections or dates. In Python, `cf.read_failures(path)` reads it.
# For a report on your records alone, use `cofail fit`.

# %%
records = example_or_own(params)

# %% tags=["lesson"]
fit = cf.fit_failures(records, family=params.family, shape=params.shape)
if fit.model:
    ax = fit.probability_plot(level=params.level)

# %%
own = OwnData(params, fit)
report.say(own.overview())
own.show_fit(report)

# %% [markdown]
# With a net lifetime for every cause, the paper's questions can be put to the fitted system.

# %%
own.show_consequences(report)

# %% [markdown]
# ## Beyond the paper: wear, and causes that depend on each other
#
# *This section is ours, not the authors'.* They name both as work to be done.
#
# The integral for the crude lifetime holds for any units. Here the shocks to unit 1, unit 2 and
# unit 3 come after Weibull times with the same means as before. The common shock stays random.

# %% tags=["lesson"]
rates = shocked.rate1, shocked.rate2, unit3.rate
one, two, three = (cf.Weibull.with_mean(1 / r, shape=params.wear_shape) for r in rates)
pair = cf.Parallel(one, two)
if shocked.rate12:
    pair = cf.GeneralMarshallOlkin(
        shock1=one, shock2=two, shock12=cf.Exponential(rate=shocked.rate12)
    )
wearing = cf.CompetingRisks({"A": pair, "B": three})

# %%
caption = f"Net and crude lifetimes with Weibull units of shape {one.shape:g}."
report.figure(
    "net-and-crude-wearing",
    net_and_crude(wearing, time_grid(wearing, params.horizon), label),
    caption,
)
apart = causes_to_tie(wearing, yours)  # your system's causes, if it has several

# %% [markdown]
# Dependence between *causes* is a harder matter, because field data cannot reveal it. Times and causes
# of failure fix the cause-specific hazards, and nothing more. Taking these as the net hazards, as a
# Kaplan-Meier estimate does, gives an *apparent* net lifetime. It is right only under independence.
#
# What the data do settle are Peterson's bounds. With $F_j$ the probability of failing from cause $j$ by $t$,
#
# $$ S(t) \le S_j(t) \le 1 - F_j(t) $$
#
# We tie the causes in three ways. A Clayton copula on their survival functions links their late
# failures, and a Gumbel copula their early ones; Kendall's $\tau$ sets the strength. A common shock
# sets off all causes at once, and its failures are booked to none of them.

# %% tags=["lesson"]
nets, median = apart.causes, apart.median()
clayton = {tau: cf.CopulaRisks(nets, copula="clayton", tau=tau) for tau in params.taus}
gumbel = {tau: cf.CopulaRisks(nets, copula="gumbel", tau=tau) for tau in params.taus}
shocks = {s: cf.Exponential(rate=-np.log1p(-s) / median) for s in params.shock_shares}
common = {s: cf.CommonShockRisks(nets, shock=shock) for s, shock in shocks.items()}

# %%
tied = {"Clayton": clayton, "Gumbel": gumbel, "Common shock": common}
ours = Extension(params, yours, wearing, tied)
which = "your system" if ours.independent is not ours.wearing else "the wearing system"
caption = f"True and apparent net survival of cause {plain(ours.cause)} of {which}."
report.figure("false-independence", ours.false_independence(), caption)
report.table(
    "dependence",
    ours.errors,
    "That cause's net failure probability at the system's median life.",
    digits=3,
)
report.say(ours.errors_text())
