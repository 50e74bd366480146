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
# # Cumulative common-cause shocks
#
# Tae-Jin Lim, *Comprehensive Cumulative Shock Common Cause Failure Models and Assessment of System
# Reliability*. In Korean; our copy has no year.
#
# **The question.** Safety assessments treat a shock to a redundant group as equally dangerous
# whenever it comes. Suppose instead that each shock leaves damage behind. Can that growth be estimated
# from failure records, and how far does a constant model understate the risk of an old system?

# %% tags=["parameters"]
# 4.1: each model's α values; the first model is the one drawn
study_alphas = {
    "1-1": [0.5, 1.0, 1.5],
    "1-2": [0.05, 0.1, 0.15],
    "1-3": [1, 3, 5],
    "2-1": [0.2, 0.5, 1.0],
    "2-2": [0.01, 0.05, 0.1],
    "2-3": [0.5, 1.0, 2.0],
}
# 4.1: numbers of units m
study_units = [4, 6, 8]
# 4.1: first-shock failure probabilities p
study_p = [0.0001, 0.001, 0.01]
# 4.1: numbers of shocks n
study_shocks = [20, 50, 100, 200]
# 4.2: the histories to fit with and without zeros
examples = [
    {"model": "1-1", "units": 8, "p": 0.001, "alpha": 1.5, "shocks": 10},
    {"model": "1-2", "units": 8, "p": 0.001, "alpha": 0.5, "shocks": 20},
]
# 4.3: each model's α values
trend_alphas = {
    "1-1": [0.25, 0.3],
    "1-2": [0.007, 0.008],
    "1-3": [0.6, 0.8],
    "2-1": [0.02, 0.03],
    "2-2": [0.0005, 0.001],
    "2-3": [0.03, 0.04],
}
# 4.3: p
trend_p = 0.0001
# 4.3: numbers of units in parallel
trend_units = [4, 6]
# 4.3: lengths of record that a constant model averages
trend_shocks = [20, 50, 100, 200]
# whether your data list the shocks that failed nothing
zeros_recorded = True
# true number of shocks if zeros are missing, for all systems or by system; estimated if null
shocks = None
# how that number is estimated
shock_rule = "likelihood"
# hold p at this value in the fits
fixed_p = None
# hold α at this value in the fits
fixed_alpha = None
# renewal: the group's model
model = "1-2"
# renewal: its p
p = 0.001
# renewal: its α
alpha = 0.02
# units in your group: in each system of your data, and for renewal
units = 4
# renewal: how many must work
needed = 2
# renewal: rate of shocks
shock_rate = 0.001
# renewal: highest unavailability allowed at a shock
cap = 0.001
# cost of a planned renewal
renewal_cost = 1
# cost of a failure, with the renewal that follows
failure_cost = 20
# static models: chance of a shock on a demand
shock_probability = 0.01
# 4.1: samples in each cell
replicates = 1000
# seed of all random numbers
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
# confidence level of intervals and bands
level = 0.95
# run 1/20 of the replicates
quick = False
# local processes for the study; all free cores if null
workers = None
# address of a Dask scheduler to run the study on
scheduler = None

# %% [markdown]
# ## What held and what did not
#
# **What the paper gives you.** Six models in which each common-cause shock makes the next more
# dangerous, and ways to fit them, even when the shocks that failed nothing went unrecorded. Its main
# point holds: a constant model fitted to the past understates the risk of an old system. It also
# warns, rightly, that the first shock's failure probability is hard to estimate.

# %%
import warnings
from functools import partial

import numpy as np

import cofail as cf
from cofail.papers.cumulative_shocks.claims import claims, study_claims
from cofail.papers.cumulative_shocks.examples import Examples
from cofail.papers.cumulative_shocks.extension import Extension, reference_cases
from cofail.papers.cumulative_shocks.own_data import OwnData, example_or_own, fit_options
from cofail.papers.cumulative_shocks.plant import show_ageing
from cofail.papers.cumulative_shocks.study import Study, growth_curves, outline
from cofail.papers.cumulative_shocks.trends import Trends
from cofail.papers.shared import runner
from cofail.pipeline.notebook import finish, start

params, report = start("cumulative_shocks", globals())
report.verdicts()
where = runner(params, report.progress)  # a cf.Runner, which says where the study runs
warnings.simplefilter("ignore", cf.ShockCountWarning)  # The text says it where it applies.

# %% [markdown]
# ## Assumptions
#
# - A group has $m$ like units. Shocks hit all of them at once.
# - Shock number $k$ fails each unit with probability $g(k)$, independently of the others.
# - All $m$ units are back in service before the next shock, but the damage stays.
# - $g$ starts at $p$, and rises towards 1.
#
# The cells below use the library as `import cofail as cf`, and `params` holds the values at the top.
# Put a number of your own in any of them, and run on.

# %%
report.figure("figure-1", outline(), "The course of the paper.")

# %% [markdown]
# ## Six models
#
# The number of units that shock $k$ fails is binomial:
#
# $$ P(X_k = x) = \binom{m}{x} g(k)^x (1 - g(k))^{m-x} \tag{3} $$
#
# With a constant $g = p$ this is Vesely's binomial failure rate model (1). The multinomial model (2)
# gives each $x$ a free probability instead.
#
# The paper builds $g$ from a function $u$ that falls from 1 to 0 at a pace $\alpha$:
#
# $$ u_1 = k^{-\alpha}, \quad u_2 = e^{-\alpha (k-1)}, \quad u_3 = \frac{1}{1 + \alpha \ln k} \tag{4–6} $$
#
# **Type 1** is $g = p^u$, and **type 2** is $g = 1 - (1-p)\,u$. "Model 1-2" is type 1 with $u_2$.

# %% tags=["lesson"]
middle = float(np.median(params.study_p))
models = [
    cf.CumulativeShock(model=name, p=middle, alpha=pace, units=4)
    for name, paces in params.study_alphas.items()
    for pace in paces
]
print("g at shocks 1, 10 and 100:", models[0].failure_probability([1, 10, 100]).round(4))
print("One history:", *models[0].simulate(20, random_state=params.seed))

# %%
report.figure(
    "growth",
    growth_curves(params, models),
    "The models of the study, at its middle value of p. Higher curves have the higher α.",
)

# %% [markdown]
# ## Estimation from complete records
#
# The log-likelihood of counts $x_1, \dots, x_n$ is below; 9 and 10 write it out for each type.
#
# $$ \ell = \sum_{k=1}^{n} \left[ \ln \binom{m}{x_k} + x_k \ln g(k) + (m - x_k) \ln (1 - g(k)) \right] \tag{8} $$
#
# With $u'$ the derivative in $\alpha$ (15 to 17), its maximum for type 1 solves
#
# $$ \sum_k u\,\frac{x_k - m g}{1 - g} = 0, \quad \sum_k u'\,\frac{x_k - m g}{1 - g} = 0 \tag{11, 12} $$
#
# and for type 2, with equation 13 in its right form,
#
# $$ \sum_k \frac{x_k}{g} = mn, \quad \sum_k \frac{u'}{u} \left( \frac{x_k}{g} - m \right) = 0 \tag{13, 14} $$
#
# These need not have a solution. The maximum may lie on a **boundary**, $p = 0$ or $\alpha = 0$. Or
# **no estimate** may exist, because nothing failed or because a sudden step fits best. The paper does
# not mention such samples. We repeat its study (section 4.1), and count them.

# %% tags=["lesson"]
cells = cf.shock_study(
    alphas=params.study_alphas,
    units=params.study_units,
    probabilities=params.study_p,
    shocks=sorted(params.study_shocks),
    replicates=params.replicates_run,
    seed=params.seed,
    runner=where,
)

# %%
study = Study(params, report, cells)
report.say(study.overview())
report.table(
    "fit-outcomes",
    study.outcomes(),
    "How the fits ended. Samples with no failure are among those with no estimate.",
)
report.table(
    "study",
    study.cells.drop(columns=["mean_covariance", "no_failure"]),
    "Every cell: means, standard errors, root mean square errors and outcomes.",
    digits=3,
)

# %% [markdown]
# The pace $\alpha$ shows in every shock, but $p$ only in the first few, which seldom fail anything.
# So a small $p$ is estimated poorly, and more shocks help less than one might hope.

# %%
caption = f"Model {study.model}: the mean estimate of p."
report.figure("figure-2", study.estimates("p_mean", "Mean estimate of p"), caption)

# %% [markdown]
# The paper corrects this by regressing the true $p$ on what an analyst knows:
#
# $$ p \approx b_0 + b_1 m + b_2 n + b_3 \hat{\alpha} + b_4 \hat{p} $$
#
# We fit it to the mean estimates of the cells.

# %% tags=["lesson"]
means, correction = study.usable, None  # the cells of the first model that have estimates
if study.can_correct:
    correction = cf.RegressionCorrection.fit(
        means.p, units=means.units, shocks=means.shocks, alpha=means.alpha_mean, p=means.p_mean
    )

# %%
study.use_correction(correction)
report.table(
    "regression", study.coefficients(), f"The correction for model {study.model}.", digits=3
)
report.say(study.correction_text())
if study.correction:
    picture = study.estimates("corrected", "Corrected p")
    report.figure("figure-3", picture, "The same cells after the correction.")
report.figure("figure-4", study.series(), "True, estimated and corrected p, cell by cell.")

# %% [markdown]
# The correction was fitted to means of many samples, over a narrow range. One real sample scatters far
# more. Holding $p$ at a value from other data, as the paper also advises, is the safer course.
#
# ## When the zeros went unrecorded
#
# A shock that fails nothing leaves no report. The record then holds only the $n^+$ non-zero counts, in
# order, and it is not known where the zeros fell. The EM algorithm alternates two steps:
#
# - **E.** Weight each placement of the zeros by its probability under the present estimates (21, 22),
#   and take the expected count at each shock (23).
# - **M.** Maximise the expected log-likelihood, $Q$ (18). That is 11 and 12 with expected counts (19, 20).
#
# The paper lists all $\binom{n}{n^+}$ placements. A forward and a backward pass give the same result in
# about $n \cdot n^+$ steps.
#
# If $n$ is unknown too, the paper raises it until $Q$ stops rising. We offer that rule, and the highest
# observed likelihood. The data of its examples (section 4.2) are the commonest of many simulated samples,
# and are not printed. The expected counts $m\,g(k)$, rounded, reproduce its fits, so we use those:


# %% tags=["lesson"]
def five_fits(truth, n):
    counts = np.round(truth.units * truth.failure_probability(np.arange(1, n + 1)))
    fit = partial(cf.fit_cumulative_shock, units=truth.units, model=truth.model)
    without_zeros = partial(fit, counts[counts > 0], zeros_recorded=False)
    return {
        "complete": fit(counts),
        "no zeros, n known": without_zeros(shocks=n),
        "no zeros, n by Q": without_zeros(rule="paper"),
        "no zeros, n by likelihood": without_zeros(),
        "no zeros, the paper's estimator": without_zeros(estimator="paper"),
    }


cases = params.examples
truths = [cf.CumulativeShock(model=c.model, p=c.p, alpha=c.alpha, units=c.units) for c in cases]
fitted = [five_fits(truth, c.shocks) for truth, c in zip(truths, cases, strict=True)]

# %%
histories = Examples(params, truths, fitted)
report.note_edit("the examples", histories.is_edited)
report.say(histories.data_text())
report.table(
    "examples",
    histories.table(with_printed=report.is_paper),
    "The examples, fitted in five ways. Without zeros, what the paper prints as the log-likelihood is Q.",
    digits=8,
)

# %% [markdown]
# **Two estimators.** Write $Q(\theta \mid \theta_0)$ for the expected log-likelihood at $\theta = (p, \alpha)$,
# with the placements weighted at $\theta_0$. EM holds the weights still during each M step, and ends at the
# maximum of the observed log-likelihood $\ell$. The paper's printed estimates match the maximum of
# $Q(\theta \mid \theta)$, in which the weights move with $\theta$. That is a different estimator, since
#
# $$ Q(\theta \mid \theta) = \ell(\theta) - H(\theta) $$
#
# where $H$ is the entropy of the placements. It gives up a little likelihood for parameters that are surer
# of where the zeros lie. With no zeros to place, the two are the same. The library uses maximum
# likelihood, which has standard errors and intervals; `estimator="paper"` gives the other.

# %%
report.table(
    "estimators",
    histories.estimators(with_printed=report.is_paper),
    "The two estimators on the records without zeros. Each maximises its own criterion.",
    digits=8,
)

# %% [markdown]
# Extra zeros at the start of a history can be traded against a smaller $p$. The likelihood can therefore
# be nearly flat in $n$, and then the estimate of $p$ means little. $Q$ does not show this: it also
# charges for doubt about where the zeros lie, and so favours few of them.

# %%
report.figure(
    "number-of-shocks", histories.profiles(), "The two criteria for the number of shocks."
)
report.say(histories.profiles_text())

# %% [markdown]
# ## What a constant model misses
#
# A constant model fitted to the first $n$ shocks finds their mean, $\bar{p} = \frac{1}{n} \sum_k g(k)$.
# Section 4.3 compares the unavailability of a parallel group at $\bar{p}$ with that at $g(k)$. For four
# units it uses
#
# $$ Q_{\mathrm{sys}} = Q_4 + 4 Q_3 Q_1 + 3 Q_2^2 + Q_1^4, \quad Q_x = \binom{4}{x} g^x (1-g)^{4-x} $$
#
# **Do not use this in a safety case.** It has the form of a cut-set sum over independent basic events.
# But the $Q_x$ are outcomes of one shock, and exclude each other: a shock that fails exactly three units
# does not also fail exactly one. Their products are therefore not probabilities of anything in this
# model. Each $Q_x$ also counts all sets of $x$ units already, and the 2 + 1 + 1 sets are missing, but
# mending those two points does not cure it. One shock fails all $m$ units with probability $g^m$, and
# that exact value is what the library returns.
#
# The figures show the paper's formula beside the exact value. It prints no formula for other numbers of
# units, so for those only the exact value is drawn.

# %% tags=["lesson"]
groups = [
    cf.CumulativeShock(model=name, p=params.trend_p, alpha=pace, units=m)
    for name, paces in params.trend_alphas.items()
    for pace in paces
    for m in params.trend_units
]
first, last = groups[0], max(params.trend_shocks)
constant = cf.BinomialFailureRate(p=first.mean_failure_probability(last), units=first.units)
print(
    f"At shock {last}: {first.unavailability(last):.3g}; constant: {constant.unavailability(1):.3g}"
)

# %%
trends = Trends(params, groups)
report.note_edit("the groups", trends.is_edited)
trends.show_figures(report)

# %% [markdown]
# By either measure the paper's main point stands. An average over the past understates the present,
# and a short record understates it most.

# %%
report.table(
    "unavailability",
    trends.at_last_shock(),
    "Unavailability at the last shock, and under a constant model.",
)
report.say(trends.text())

# %% [markdown]
# ## Differences from the paper
#
# Our copy is a text extraction, so a slip in a formula may be the copy's.

# %%
finish(params, report, lambda: claims(histories, trends), lambda: study_claims(study))

# %% [markdown]
# ## Rerun it
#
# ```
# cofail run cumulative_shocks -p trend_units "[3, 4]" -p trend_p 0.001 --out my-run
# ```
#
# `cofail list cumulative_shocks` explains every parameter.
#
# ## Your own data
#
# ```
# cofail run cumulative_shocks -f params/cumulative_shocks/own_data.yaml --out my-run
# ```
#
# A data file has a row for each shock, in order, with the number of units that failed. A `system` column
# pools several like groups. In Python, `cf.read_shocks(path)` reads it. For a report on your records
# alone, use `cofail fit`.

# %%
records = example_or_own(params)
options = fit_options(params, records)  # units, zeros_recorded and the like

# %% tags=["lesson"]
fits = cf.rival_fits(records, **options)  # cf.fit_cumulative_shock, for each of the seven models
print("Best by AIC:", cf.rank_by_aic(fits).index[0])

# %%
own = OwnData(params, fits)
report.say(own.overview())
own.show_fits(report)

# %% [markdown]
# ## Beyond the paper: calendar time and renewal
#
# *This section is ours, not the author's.* It uses the parameters `model`, `p` and `alpha`, not the fit above.
#
# Let shocks come at random at rate $\nu$, and let the group fail when one leaves too few units. If $q_k$
# is that probability at shock $k$, the group survives $k$ shocks with probability
# $P_k = \prod_{i \le k} (1 - q_i)$, and
#
# $$ R(t) = \sum_{k=0}^{\infty} e^{-\nu t} \frac{(\nu t)^k}{k!} P_k $$
#
# The group is now a lifetime, and can be a block of any system in the other notebooks.

# %% tags=["lesson"]
damage = cf.CumulativeShock(model=params.model, p=params.p, alpha=params.alpha, units=params.units)
group = cf.ShockLifetime(shocks=damage, rate=params.shock_rate, needed=params.needed)
ax = group.plot("pdf")

# %%
ours = Extension(params, group)
report.figure("calendar-time", ours.lifetime(), "The group in calendar time.")

# %% [markdown]
# Renewal wipes out the damage. One rule is to renew before $q_k$ passes a cap. Another is to renew after
# the $N$ shocks that cost least in the long run. With $c_r$ for a planned renewal and $c_f$ for a failure,
# the cost per unit of time is
#
# $$ C(N) = \nu\,\frac{c_r P_N + c_f (1 - P_N)}{P_0 + \dots + P_{N-1}} $$
#
# Never renewing is best if damage does not accumulate, or if a failure costs little more than a renewal.

# %% tags=["lesson"]
highest = params.cap
costs = {"renewal_cost": params.renewal_cost, "failure_cost": params.failure_cost}
for_cap = cf.renewal_for_cap(damage, cap=highest, needed=group.needed)
for_cost = cf.renewal_for_cost(group, **costs)

# %%
ours.use_renewals(highest, for_cap, costs, for_cost)
report.say(ours.renewal_text())
report.figure(
    "renewal", ours.renewal(), "When to renew: for a cap on unavailability, and for least cost."
)

# %% [markdown]
# The paper sets itself against static models. The **beta factor** lets a share of each unit's failures
# take all units. The **multiple Greek letter** and **alpha factor** models give each size of failure its own
# share; the alpha factors convert differently if tests are staggered. The **multinomial failure rate**
# model gives the outcomes of a shock directly. Each can match the group at one age, and none at two.

# %%
ours.show_static_models(report)

# %% [markdown]
# These probabilities are exact, with no rare-event approximation. As a check, here is a case from the tests
# of the open-source tool SCRAM: three trains, each a pump and a valve, with one common-cause group of each.

# %% tags=["lesson"]
static = {
    "beta factor": cf.BetaFactor(total=0.1, beta=0.2, units=3),
    "multiple Greek letter": cf.MultipleGreekLetter(total=0.1, factors=[0.2, 0.1]),
    "alpha factor": cf.AlphaFactor(total=0.1, factors=[0.7, 0.2, 0.1]),
}
exact = {name: cf.trains_failure_probability([g, g]) for name, g in static.items()}

# %%
report.table(
    "common-cause-check",
    reference_cases(exact),
    "Probability that all three trains fail.",
    digits=7,
)

# %% [markdown]
# ## Beyond the paper: the same question for a plant
#
# *This section is ours, and its plant is invented.* Any one of three trains can cool it from a tank. Two
# share a bus, and the third has a diesel. Their pumps stand in different trains, but meet the same shocks.
# A part's criticality is the share of the risk that would go if it were perfect.

# %% tags=["lesson"]
pumps = cf.CumulativeShock(model="1-2", p=0.01, alpha=0.03, units=3)
tank = cf.Part("tank", cf.OnDemand(probability=1e-4))
bus = cf.Part("bus", cf.OnDemand(probability=1e-3))
diesel = cf.Part("diesel", cf.OnDemand(probability=0.02))


def cooling(shock):
    a, b, c = pumps.group(shock).parts("pump A", "pump B", "pump C")
    return cf.Series(tank, cf.Parallel(cf.Series(bus, a), cf.Series(bus, b), cf.Series(diesel, c)))


plants = {shock: cooling(shock) for shock in (1, 10, 20, 30, 40)}

# %%
show_ageing(report, plants)
