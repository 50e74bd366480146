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
# **Do not rely on** the paper's formula Q_sys for the unavailability, which is over 100 times too large in all its
# examples, or on the unavailabilities that it quotes for model 1-2 at α = 0.007, which are those of α = 0.008.
#
# **The question.** A plant keeps spare pumps so that one failure does no harm. But a single shock, such
# as a power surge, can fail several at once. That is a **common-cause failure**. Safety assessments
# treat such a shock as equally dangerous whenever it comes. Suppose instead that each shock leaves damage
# behind. Can that growth be estimated from failure records, and how far does a constant model understate
# the risk of an old system?
#
# **What the paper gives you.** Six models in which each shock makes the next more dangerous, and ways to
# fit them, even when the shocks that failed nothing went unrecorded. Its main point holds: a constant
# model fitted to the past understates the risk of an old system. The author adds two warnings.
#
# 1. **The chance $p$ that the first shock fails a unit is hard to estimate**, because a young system
#    seldom fails. He advises taking it from other data, or correcting its estimate. If shocks went
#    unrecorded, he expects a fit to mean something only when $p$, or at least the pace of the damage, is known.
# 2. **A random record can give results that are far off.** If the number of shocks $n$ is unknown too, he
#    estimates in two stages: fit the model for each $n$, then choose among the fits. He tries that only on
#    typical records, each the commonest of 10,000 simulated ones, because others stray so far. Even then it
#    often misses $n$. A plant's record is a random one, so we take this as a warning about real data.

# %% [markdown]
# ## Four pumps and six surges
#
# Here is an invented case. Four like pumps share a power supply. Surge number $k$ fails each pump with
# probability $g(k)$, independently of the other pumps. Failed pumps are restarted before the next surge,
# but all four keep the damage, so $g$ grows. One of the paper's models for that growth is
#
# $$ g(k) = p^{\,e^{-\alpha (k-1)}} $$
#
# At the first surge the exponent is 1, so $g(1) = p$. It then shrinks towards 0, and $g$ rises towards 1.
# We call $\alpha$ the **pace** of the damage; at $\alpha = 0$ there is none. One working pump is enough,
# so the group is lost only if a surge fails all four. The chance of that, $g(k)^4$, is its
# **unavailability** at surge $k$. Take $p = 0.02$ and $\alpha = 0.4$. The library calls this model "1-2".

# %% tags=["opening"]
import matplotlib.pyplot as plt
import numpy as np

import cofail as cf

k = np.arange(1, 7)


def g(pace):
    return 0.02 ** np.exp(-pace * (k - 1))


pumps = cf.CumulativeShock(model="1-2", p=0.02, alpha=0.4, units=4)
print("g(k) by hand:   ", g(0.4).round(3))
print("g(k) by cofail: ", pumps.failure_probability(k).round(3))
print("All four fail:  ", *(f"{chance:.2g}" for chance in pumps.unavailability(k)), sep="  ")
print("Pumps failed in one random history:", pumps.simulate(6, random_state=1))

# %% [markdown]
# In practice the pace is unknown, and has to be estimated from a logbook. The **likelihood** of a pace is the
# probability that it gives to what was seen, and the **maximum likelihood estimate** is the pace that makes
# this highest. If surge $k$ failed $x_k$ pumps, the logarithm of the likelihood is, but for a constant,
#
# $$ \sum_k \big( x_k \ln g(k) + (4 - x_k) \ln (1 - g(k)) \big) $$
#
# The trouble is that nobody reports a surge that fails nothing. Say that a meter counted six surges,
# and the logbook has four entries: 1, 1, 2 and 3 pumps failed. Two zeros are missing, and they can be placed
# in 15 ways. If we knew the pace we could say which placements are likely, and if we knew the placement we
# could estimate the pace. The **EM algorithm** starts from a guess, and does the two in turn.
#
# - **E, for expectation.** Weight each placement by its probability at the present pace. Average them,
#   to get the expected count at each surge.
# - **M, for maximisation.** Take those expected counts as the data, and find the likeliest pace.
#
# No round makes the logbook's entries less likely. We follow the author's advice, and hold $p$ at 0.02 as if it were
# known from other plants.

# %% tags=["opening"]
from itertools import combinations

logged = [1, 1, 2, 3]
placements = np.zeros((15, 6))
for row, surges in zip(placements, combinations(range(6), 4), strict=True):
    row[list(surges)] = logged


def log_likelihood(x, pace):
    return np.sum(x * np.log(g(pace)) + (4 - x) * np.log(1 - g(pace)), axis=-1)


pace, candidates = 0.1, np.linspace(0, 2, 20_001)
for step in range(1, 7):
    # E: weight the placements, and average them.
    weights = np.exp(log_likelihood(placements, pace))
    weights /= weights.sum()
    expected = weights @ placements
    # M: of all the candidates, take the likeliest pace.
    pace = candidates[log_likelihood(expected, candidates[:, None]).argmax()]
    print(f"Round {step}: expected counts {expected.round(2)}, pace {pace:.4f}")

# %% [markdown]
# The pace settles within a few rounds. Below are the placements with their final weights, and the same
# estimate from the library, whose `cf.fit_cumulative_shock` needs no list of placements.

# %% tags=["opening"]
for i in np.argsort(-weights):
    print(placements[i].astype(int), f"has weight {weights[i]:.3f}")

known = {"units": 4, "model": "1-2", "shocks": 6, "p": 0.02}
fit = cf.fit_cumulative_shock(logged, zeros_recorded=False, **known)
print(f"Pace by hand: {pace:.4f}; by cofail: {fit.params['alpha']:.4f}")

ax = fit.model.plot(k=range(1, 11), label=f"fitted: p = 0.02, α = {fit.params['alpha']:.2f}")
constant = cf.BinomialFailureRate(p=sum(logged) / (4 * 6), units=4)
constant.plot(k=range(1, 11), ax=ax, label=f"constant: g = {constant.p:.2f}", marker="")
ax.plot(k, expected / 4, "kx", label="expected share of pumps failed")
ax.legend()
plt.show()

# %% [markdown]
# EM has moved the zeros to the early surges, where a failure is least likely, and the fitted curve follows
# the crosses. The flat line is what a constant model makes of the same logbook: the share of pumps that failed
# over all six surges. It is too high for the new pumps, and far too low for the surges still to come.

# %% [markdown]
# ## Parameters
#
# The folded cell holds the values that the numbered figures and the tables are drawn with, the paper's first.
# You can read on without opening it. The short cells that call `cf.` have numbers of their own, for you to change.

# %% jupyter={"source_hidden": true} tags=["parameters"]
# --- The paper's simulation study (its section 4.1) ---
# simulation study: each model's paces α; the first model is the one drawn
study_alphas = {
    "1-1": [0.5, 1.0, 1.5],
    "1-2": [0.05, 0.1, 0.15],
    "1-3": [1, 3, 5],
    "2-1": [0.2, 0.5, 1.0],
    "2-2": [0.01, 0.05, 0.1],
    "2-3": [0.5, 1.0, 2.0],
}
# simulation study: numbers of units m
study_units = [4, 6, 8]
# simulation study: first-shock failure probabilities p
study_p = [0.0001, 0.001, 0.01]
# simulation study: numbers of shocks n
study_shocks = [20, 50, 100, 200]
# simulation study: samples in each cell
replicates = 1000

# --- The paper's examples without zeros (its section 4.2) ---
# the histories to fit with and without their zeros
examples = [
    {"model": "1-1", "units": 8, "p": 0.001, "alpha": 1.5, "shocks": 10},
    {"model": "1-2", "units": 8, "p": 0.001, "alpha": 0.5, "shocks": 20},
]

# --- The paper's comparison with a constant model (its section 4.3) ---
# against a constant model: each model's paces α
trend_alphas = {
    "1-1": [0.25, 0.3],
    "1-2": [0.007, 0.008],
    "1-3": [0.6, 0.8],
    "2-1": [0.02, 0.03],
    "2-2": [0.0005, 0.001],
    "2-3": [0.03, 0.04],
}
# against a constant model: first-shock failure probability p
trend_p = 0.0001
# against a constant model: numbers of units, of which one must work
trend_units = [4, 6]
# against a constant model: numbers of shocks that it averages
trend_shocks = [20, 50, 100, 200]

# --- Ours: calendar time, renewal and static models ---
# renewal: the group's model
model = "1-2"
# renewal: the group's first-shock failure probability p
p = 0.001
# renewal: the group's pace α
alpha = 0.02
# units in your group: in each system of your data, and for renewal
units = 4
# renewal: how many units must work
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
# unit of all times, and of bare rates
time_unit = "h"

# --- Your own data: what to fit ---
# your CSV, TSV or workbook file; a synthetic example if null
data = None
# whether your data list the shocks that failed nothing
zeros_recorded = True
# true number of shocks if zeros are missing, for all systems or by system; estimated if null
shocks = None
# how an unknown number of shocks is chosen: likelihood or paper
shock_rule = "likelihood"
# hold p at this value in the fits
fixed_p = None
# hold α at this value in the fits
fixed_alpha = None
# confidence level of intervals and bands
level = 0.95

# --- Your own data: how to read the file ---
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

# --- How the run is done ---
# seed of all random numbers
seed = 0
# run 1/20 of the replicates
quick = False
# local processes for the study; all free cores if null
workers = None
# address of a Dask scheduler to run the study on
scheduler = None

# %% [markdown]
# ## What held and what did not
#
# A **section** number is the paper's, and a name such as "model 1-1" is one of its [six models](#Six-models).

# %% tags=["setup"]
import itertools
import warnings

import pandas as pd

import cofail.papers.cumulative_shocks as lim
from cofail.notebook import (
    example_unit,
    finish,
    percent,
    plain,
    round_off,
    runner,
    start,
    time_grid,
)

params, report = start("cumulative_shocks", globals())
report.verdicts()
warnings.simplefilter("ignore", cf.ShockCountWarning)  # The text says it where it applies.

# %% [markdown]
# ## Assumptions
#
# - A group has $m$ like units. Shocks hit all of them at once, and a record covers $n$ shocks.
# - Shock number $k$ fails each unit with probability $g(k)$, independently of the others.
# - All $m$ units are back in service before the next shock, but the damage stays.
# - $g$ starts at $p$, and rises towards 1.

# %%
outline = pd.DataFrame(
    [
        (1, 0.5, "Six models of a probability g(k) that grows with each shock"),
        (2, 0.16, "Every shock recorded:\nmaximum likelihood"),
        (2, 0.5, "Zeros missing, n known:\nEM"),
        (2, 0.84, "Zeros missing, n unknown:\nEM for each n"),
        (3, 0.5, "Simulation: how well are p and α estimated?"),
        (4, 0.5, "Unavailability, shock by shock, against that of a constant model"),
    ],
    columns=["step", "x", "text"],
)

fig, ax = plt.subplots()
frame = {"boxstyle": "round,pad=0.4", "facecolor": "aliceblue"}
for box in outline.itertuples():
    ax.text(box.x, -box.step, box.text, ha="center", va="center", bbox=frame)
    for x in outline.x[outline.step == box.step + 1]:
        ax.annotate(
            "", (x, -box.step - 0.7), (box.x, -box.step - 0.3), arrowprops={"arrowstyle": "->"}
        )
ax.set(xlim=(0, 1), ylim=(-4.3, -0.7))
ax.axis("off")
report.figure("figure-1", fig, "The course of the paper, from top to bottom.", outline)

# %% [markdown]
# ## Six models
#
# The number $X_k$ of units that shock $k$ fails is binomial:
#
# $$ P(X_k = x) = \binom{m}{x} g(k)^x (1 - g(k))^{m-x} $$
#
# With a constant $g = p$ this is Vesely's **binomial failure rate** model, which we call the constant model.
# To make $g$ grow, the paper takes one of three functions $u$ of $k$, each of which falls from 1 towards 0 at a
# pace $\alpha$:
#
# $$ u_1 = k^{-\alpha}, \quad u_2 = e^{-\alpha (k-1)}, \quad u_3 = \frac{1}{1 + \alpha \ln k} $$
#
# It uses them in two ways. **Type 1** is $g = p^u$, and **type 2** is $g = 1 - (1-p)\,u$. A model's name gives
# the type and then the function, so the pumps' "model 1-2" is type 1 with $u_2$. The same $\alpha$ means
# something different in each model. Try other names, or another pace, in this cell.

# %% tags=["lesson"]
for name in ("1-1", "1-2", "2-1", "2-2"):
    damage = cf.CumulativeShock(model=name, p=0.01, alpha=0.2, units=4)
    damage.plot(k=range(1, 41), label=f"model {name}")
plt.title(f"p = {damage.p:g}, α = {damage.alpha:g}")
plt.legend(loc="center left", bbox_to_anchor=(1, 0.5))
plt.show()


# %%
def panels(count, across=3, **sharing):
    """A figure with this many axes, in rows. Several figures below use it."""
    across = min(count, across)
    down = -(-count // across)
    fig, axes = plt.subplots(down, across, figsize=(7.2, 1 + 2.1 * down), squeeze=False, **sharing)
    for spare in axes.flat[count:]:
        spare.set_visible(False)
    return fig, axes.flat[:count]


def one_key(fig, across=4):
    """One legend for all the panels, below them."""
    lines = {line.get_label(): line for ax in fig.axes for line in ax.lines}
    fig.legend(handles=list(lines.values()), loc="outside lower center", ncols=across)


GUIDE = {"color": "dimgrey", "linestyle": ":", "linewidth": 1}  # for a line to compare with

# %%
first_p = np.median(params.study_p)
k = np.unique(np.linspace(1, max(params.study_shocks), 200).round())
curves = []
for name, paces in params.study_alphas.items():
    for pace in paces:
        damage = cf.CumulativeShock(model=name, p=first_p, alpha=pace, units=1)
        curves.append(
            pd.DataFrame({"model": name, "alpha": pace, "k": k, "g": damage.failure_probability(k)})
        )
growth = pd.concat(curves)

fig, axes = panels(growth.model.nunique(), sharey=True)
for ax, (name, curves) in zip(axes, growth.groupby("model"), strict=True):
    for pace, curve in curves.groupby("alpha"):
        ax.plot(curve.k, curve.g, label=f"α = {pace:g}")
    ax.set(title=f"Model {name}", xlabel="Shock number k", ylim=(0, 1.02))
    ax.legend(fontsize="small")
axes[0].set_ylabel("Failure probability g(k)")
report.figure("growth", fig, f"The models of the study below, at p = {first_p:g}.", growth)

# %% [markdown]
# ## Estimation from complete records
#
# A complete record has the counts $x_1, \dots, x_n$ of all its shocks, zeros included. Its
# **log-likelihood**, the logarithm of the probability of those counts, is
#
# $$ \ell = \sum_{k=1}^{n} \left[ \ln \binom{m}{x_k} + x_k \ln g(k) + (m - x_k) \ln (1 - g(k)) \right] $$
#
# At a maximum, its derivatives in $p$ and $\alpha$ are zero. Write $u'$ for the derivative of $u$ in $\alpha$.
# For type 1 the two conditions are (the paper's equations 11 and 12)
#
# $$ \sum_k u\,\frac{x_k - m g}{1 - g} = 0, \quad \sum_k u'\,\frac{x_k - m g}{1 - g} = 0 $$
#
# Each says that a weighted sum of the gaps between the counts $x_k$ and their means $m g$ is zero. For type 2
# they are (its equations 13, which we have corrected, and 14)
#
# $$ \sum_k \frac{x_k}{g} = mn, \quad \sum_k \frac{u'}{u} \left( \frac{x_k}{g} - m \right) = 0 $$
#
# The next cell simulates a record and fits it. A **95% confidence interval** is made by a rule that covers the true
# value in about 95% of records, and the shaded band is such an interval for $g$ at each shock. Compare the
# widths of the intervals for $p$ and $\alpha$, and then try another `random_state`.

# %% tags=["lesson"]
truth = cf.CumulativeShock(model="1-1", p=0.001, alpha=1.0, units=4)
counts = truth.simulate(50, random_state=1)
fit = cf.fit_cumulative_shock(counts, units=truth.units, model=truth.model)
print(fit.message)
if fit.model:
    for name, (low, high) in fit.intervals().iterrows():
        print(f"{name} = {fit.params[name]:.2g}, with a 95% interval from {low:.2g} to {high:.2g}")
    ax = fit.plot(label="fitted, over the record")
    truth.plot(k=range(1, len(counts) + 1), ax=ax, label="true")
    plt.show()

# %% [markdown]
# The two conditions need not have a solution. The maximum may lie on a **boundary**, $p = 0$ or $\alpha = 0$. Or
# **no estimate** may exist, because nothing failed, or because the fit keeps improving as the
# parameters run off without limit, as when a sudden step fits best. The paper does not mention such records.
#
# To see how good the estimates are, the paper simulates many records, or **samples**, from known values, and fits
# each (its section 4.1). One choice of model, $m$, $p$, $\alpha$ and $n$ is a **cell** of that study. Three measures
# sum up a cell:
#
# - The **bias** is the mean of the estimates less the true value.
# - The **root mean square (RMS) error** is the square root of the mean of the squared errors. It takes in both
#   bias and scatter.
# - The **standard error** of any estimate is its standard deviation over repeated samples. Here it says how far a
#   cell's mean would move with other random numbers.
#
# We run the same kind of study, and count how each fit ended. A fit has **converged** if it found a maximum that
# is not on a boundary.

# %%
cells = cf.shock_study(
    alphas=params.study_alphas,
    units=params.study_units,
    probabilities=params.study_p,
    shocks=sorted(params.study_shocks),
    replicates=params.replicates_run,
    seed=params.seed,
    runner=runner(params, report.progress),
)
report.note_edit("the study", not lim.is_as_stated(params, cells))

endings = ["converged", "boundary", "no_estimate", "not_converged", "no_failure"]
outcomes = cells.groupby("model", sort=False)[endings].sum().reset_index()
outcomes.columns = outcomes.columns.str.replace("_", " ")
caption = "How the fits ended. Samples with no failure are among those with no estimate."
report.table("fit-outcomes", outcomes, caption)

study = cells.drop(columns=["mean_covariance", "no_failure"])
study.attrs["headings"] = {"p": "true p", "alpha": "true α"}  # the page's words for the CSV's names
for name, symbol in (("p", "p"), ("alpha", "α")):
    study.attrs["headings"][f"{name}_mean"] = f"mean estimate of {symbol}"
    study.attrs["headings"][f"{name}_se"] = f"standard error of {symbol}"
    study.attrs["headings"][f"{name}_rmse"] = f"RMS error of {symbol}"
caption = "Every cell. Means and errors are over the samples that have an estimate."
report.table("study", study, caption, digits=3, alike=["p_mean", "p_se", "p_rmse"])

# %% [markdown]
# The pace $\alpha$ shows in every shock, but $p$ mostly in the first few, which seldom fail anything if $p$ is
# small. That is the reason for the author's first warning: in his study a small $p$ is estimated poorly, and
# more shocks help less than one might hope.


# %%
def draw_estimates(table, column, label):
    """A row of panels for each true α, and a column for each true p."""
    cases = table.groupby(["alpha", "p"])
    fig, axes = panels(len(cases), across=min(table.p.nunique(), 3))
    for ax, ((pace, true_p), case) in zip(axes, cases, strict=True):
        for m, line in case.groupby("units"):
            ax.plot(line.shocks, line[column], marker="o", label=f"m = {m}")
        ax.axhline(true_p, label="true p", **GUIDE)
        # Take in 0 and the highest mean at this p, so that Figures 2 and 3 can be compared.
        ax.update_datalim([(0, 0), (0, table.p_mean[table.p == true_p].max())], updatex=False)
        ax.autoscale()
        ax.set(title=f"p = {true_p:g}, α = {pace:g}", xlabel="Number of shocks n", ylabel=label)
    one_key(fig)
    return fig


drawn = cells.model.iloc[0]
first = cells[cells.model == drawn]
means = first[["units", "p", "alpha", "shocks", "p_mean"]]
fig = draw_estimates(means, "p_mean", "Mean estimate of p")
report.figure("figure-2", fig, f"The mean estimate of p in each cell of model {drawn}.", means)

# %% [markdown]
# The paper finds that $\alpha$ is estimated well "in most models", and draws no figure of it. Here is one. With the paper's
# values, the error in $\alpha$ falls to under a tenth of $\alpha$ in five of the models. That in $p$ is halved
# only in models 1-1 and 1-2, so "more shocks help" is a tendency, and no rule.
#
# **Model 1-3 is the exception: its $\alpha$ cannot be estimated from one such record.** In a full run with the paper's values the
# error is ten times $\alpha$ or more, and more shocks do not help. There $\ln g = \ln p / (1 + \alpha \ln k)$, and once $\alpha \ln k$ is well above 1, only the ratio
# $\ln p / \alpha$ matters. A far larger $\alpha$ with a far smaller $p$ gives nearly the same curve, and some fits run off that way.

# %%
relative = cells.assign(alpha_error=cells.alpha_rmse / cells.alpha, p_error=cells.p_rmse / cells.p)
accuracy = relative.groupby(["model", "shocks"])[["alpha_error", "p_error"]].median().reset_index()

fig, axes = panels(2, sharey=True)
for ax, column, symbol in zip(axes, ["alpha_error", "p_error"], "αp", strict=True):
    for name, line in accuracy.groupby("model"):
        ax.plot(line.shocks, line[column], marker="o", label=f"model {name}")
    ax.set(title=f"Estimates of {symbol}", xlabel="Number of shocks n", yscale="log")
axes[0].set_ylabel("RMS error / true value")
one_key(fig, across=3)
caption = "The relative RMS error of each estimate: the median over a model's cells with n shocks."
report.figure("accuracy", fig, caption, accuracy)

# %% [markdown]
# The paper corrects the bias by **regression**. With $\hat{p}$ and $\hat{\alpha}$ for the estimates, it finds the
# coefficients $b_0, \dots, b_4$ that make the squared errors of this formula smallest:
#
# $$ p \approx b_0 + b_1 m + b_2 n + b_3 \hat{\alpha} + b_4 \hat{p} $$
#
# We fit it to the mean estimates of the cells, with `cf.RegressionCorrection.fit`. In the table, $b_0$ is the
# intercept, and the other coefficients are named for what they multiply.


# %%
def predictors(rows):
    return {"units": rows.units, "shocks": rows.shocks, "alpha": rows.alpha_mean, "p": rows.p_mean}


usable = first.dropna(subset=["p_se", "alpha_se"])
terms = pd.DataFrame({"term": ["intercept", "units", "shocks", "alpha", "p"]})
terms[["coefficient", "standard error"]] = np.nan
corrected = means.assign(corrected=np.nan)
try:
    if usable.p.nunique() < 2:
        raise ValueError("it needs several true values of p")
    correction = cf.RegressionCorrection.fit(usable.p, **predictors(usable))
except ValueError as reason:
    report.say(f"**No correction can be fitted**: {reason}.")
else:
    terms["coefficient"] = correction.coefficients
    terms["standard error"] = lim.coefficient_errors(usable, params.seed)
    corrected["corrected"] = correction(**predictors(first))
if report.is_paper:
    terms["printed"] = lim.PRINTED["regression"]
caption = f"The correction for model {drawn}."
report.table("regression", terms, caption, digits=3, alike=list(terms.columns[1:]))

# %%
if corrected.corrected.notna().any():
    fig = draw_estimates(corrected, "corrected", "Corrected p")
    report.figure("figure-3", fig, f"The cells of model {drawn} after the correction.", corrected)

    before = round_off(np.sqrt(np.mean((corrected.p_mean - corrected.p) ** 2)), 2)
    after = round_off(np.sqrt(np.mean((corrected.corrected - corrected.p) ** 2)), 2)
    report.say(
        f"On the cells that it was fitted to, the correction takes the RMS error of the mean from {before} "
        f"to {after}. It gives a negative probability in {(corrected.corrected < 0).sum()} of them."
    )

# %%
in_order = corrected.sort_values(["p", "units", "alpha", "shocks"])
in_order.index = pd.RangeIndex(1, len(in_order) + 1, name="cell")

fig, ax = plt.subplots()
ax.plot(in_order.p_mean, marker=".", linewidth=1, label="mean estimate")
ax.plot(in_order.corrected, "s", fillstyle="none", label="corrected")
ax.plot(in_order.p, "k-", drawstyle="steps-mid", linewidth=1, label="true p")
ax.set(xlabel="Cell, in order of p, m, α and n", ylabel="First-shock probability p")
one_key(fig)
report.figure("figure-4", fig, f"The cells of model {drawn} in one row.", in_order)

# %% [markdown]
# Such a correction is fitted to means of many samples, and only over the range of its study. One real sample
# scatters far more. Holding $p$ at a value from other data, which is the paper's other advice, is the safer course.
#
# ## When the zeros went unrecorded
#
# As with the pumps, the record may hold only the $n^+$ counts that are not zero, in order. Its
# **observed log-likelihood** $\ell$ is the logarithm of the total probability of all $\binom{n}{n^+}$ placements of
# the zeros. The paper states that it finds the maximum by EM, for both parameters $\theta = (p, \alpha)$ at once.
#
# - **E.** Weight each placement by its probability at the present estimates $\theta_0$, and take the expected count
#   at each shock (the paper's equations 21 to 23).
# - **M.** Find the $\theta$ that maximises $Q(\theta \mid \theta_0)$, the weighted mean of the placements'
#   log-likelihoods. That is the fit to a complete record, with expected counts in place of the $x_k$ (its equations 18 to 20).
#
# The paper lists every placement, as we did, and their number soon grows out of reach. The library gets the same
# weights in about $n \cdot n^+$ steps, by one pass forward and one pass backward over the shocks.
#
# If $n$ is unknown too, the paper's **two-stage estimate** runs EM for $n = n^+, n^+ + 1, \dots$, and stops when the
# final $Q$ no longer rises. Here is that loop, on the paper's first example. The inner stage is the library's EM.

# %% tags=["lesson"]
seen = [1, 2, 3, 4, 5, 6, 6, 6, 6]
known = {"units": 8, "model": "1-1", "zeros_recorded": False}

best = cf.fit_cumulative_shock(seen, shocks=len(seen), **known)
print(f"n = {best.shocks}: Q = {best.q:.4f}")
for n in range(len(seen) + 1, 200):  # The outer stage: one more zero at a time.
    fit = cf.fit_cumulative_shock(seen, shocks=n, **known)  # The inner stage: EM at this n.
    print(f"n = {n}: Q = {fit.q:.4f}")
    if fit.q <= best.q:
        break
    best = fit

library = cf.fit_cumulative_shock(seen, rule="paper", **known)
for way, fit in (("By hand:  ", best), ("By cofail:", library)):
    print(way, f"n = {fit.shocks}, p = {fit.params['p']:.5f}, α = {fit.params['alpha']:.4f}")

# %% [markdown]
# That is `rule="paper"`. The library's default, `rule="likelihood"`, takes the $n$ with the
# highest observed log-likelihood, or the smallest of those that tie with it to six decimals. Change one count in this record, and see how far the estimates move.

# %% tags=["lesson"]
seen = [1, 2, 3, 4, 5, 6, 6, 6, 6]
for rule in ("paper", "likelihood"):
    fit = cf.fit_cumulative_shock(seen, units=8, model="1-1", zeros_recorded=False, rule=rule)
    estimates = ", ".join(f"{name} = {value:.3g}" for name, value in fit.params.items())
    print(f"rule={rule!r}: n = {fit.shocks}, {estimates}")
print(*fit.message.split(". "), sep=".\n")

# %% [markdown]
# The paper's two examples (its section 4.2) use typical records, which it does not print. The expected counts
# $m\,g(k)$, rounded to whole numbers, reproduce its fits to the complete records, so we make our records that way. We let its
# search for $n$ run to three times the truth.


# %%
def typical_fit(case, zeros_recorded, **options):
    """Fit the typical record of one example, with its zeros or without them."""
    truth = cf.CumulativeShock(model=case.model, p=case.p, alpha=case.alpha, units=case.units)
    expected = case.units * truth.failure_probability(np.arange(1, case.shocks + 1))
    counts = expected.round().astype(int)
    if zeros_recorded:
        print(f"Model {case.model}, m = {case.units}, p = {case.p:g}, α = {case.alpha:g}:", *counts)
    else:
        counts = counts[counts > 0]
    return cf.fit_cumulative_shock(
        counts, units=case.units, model=case.model, zeros_recorded=zeros_recorded, **options
    )


# %%
rows, example_fits = [], []
for case in params.examples:
    fits = {
        "complete": typical_fit(case, True),
        "no zeros, n known": typical_fit(case, False, shocks=case.shocks),
        "no zeros, n by the paper's rule": typical_fit(
            case, False, rule="paper", max_shocks=3 * case.shocks
        ),
        "no zeros, n by likelihood": typical_fit(case, False, rule="likelihood"),
    }
    example_fits.append((case, fits))
    for label, fit in fits.items():
        found = fit.shocks or np.nan, fit.params["p"], fit.params["alpha"]
        rows.append((case.model, label, *found, fit.loglik, str(fit.status)))
table = pd.DataFrame(rows, columns=["model", "data", "n", "p", "α", "log-likelihood", "status"])
caption = "Each record fitted by maximum likelihood, with less and less known about its zeros."
report.table("examples", table, caption, digits=5)

# %% [markdown]
# The paper says that at the true $n$ the fits with and without zeros nearly agree. With its values they do: their values of
# $p$ differ by up to a half, but both are tiny, and the two curves $g(k)$ are never as much as 0.01 apart.


# %%
def show_fits(name, table, caption):
    """On the page, a dagger marks each value that the column `disputed` names."""
    # As many places as the paper prints.
    shown = table.round({"p": 8, "alpha": 6, "loglik": 6, "q": 6})
    shown.attrs["headings"] = {"alpha": "pace α", "q": "Q"}
    marks = {}
    if report.is_paper:
        disputed = shown.pop("disputed").str.split()
        marks = {column: [column in names for names in disputed] for column in shown}
    report.table(
        name, table, caption, digits=9, layout=shown, disputed=marks, alike=["loglik", "q"]
    )


def as_printed(case, kind, criterion):
    """The paper's values for one fit, and which of them the ledger disputes."""
    claims = lim.fit_claims(case, kind)
    claims[criterion] = claims.pop("loglik")
    row = {column: claim.claimed for column, claim in claims.items()}
    row["disputed"] = " ".join(
        column for column, claim in claims.items() if claim.verdict == "differs"
    )
    return row


# %%
if report.is_paper:
    rows = []
    for case, fits in example_fits:
        for label, kind, criterion, fit in (
            ("complete", "complete", "loglik", fits["complete"]),
            ("no zeros", "incomplete", "q", fits["no zeros, n by the paper's rule"]),
        ):
            head = {"model": case.model, "record": label}
            ours = {"n": fit.shocks, **fit.params, "loglik": fit.loglik, "q": fit.q, "disputed": ""}
            rows.append(head | {"source": "the paper"} | as_printed(case, kind, criterion))
            rows.append(head | {"source": "ours"} | ours)
    table = pd.DataFrame(rows, columns=["model", "record", "source", *ours])
    caption = (
        "The paper's fits, and ours by the method that it states. It prints one criterion for each fit. "
        "Without the zeros we read that as Q, which its rule for n compares."
    )
    show_fits("printed-fits", table, caption)

# %% [markdown]
# ### Two estimators
#
# An **estimator** is a rule that turns a record into estimates. On the record that we inferred for the paper's first
# example, without its zeros, the stated rule, maximum likelihood by EM, does not give the values that it prints. We found another rule that does.
# **This is our explanation; the paper does not describe such a rule.**
#
# EM holds the weights still during each M step, and climbs the observed log-likelihood $\ell$. Suppose that
# the weights are allowed to move with $\theta$ during that step. Then what is maximised is
#
# $$ Q(\theta \mid \theta) = \ell(\theta) - H(\theta), \quad H = -\sum_j w_j \ln w_j $$
#
# where $w_j$ is the weight of placement $j$. The **entropy** $H$ is 0 if one placement is certain, and grows with the
# doubt among them. So this estimator gives up a little likelihood for parameters that are surer of where the zeros lie.
# With no zeros to place, the two estimators are the same. That is so in the paper's second example, where its
# rule for $n$ adds no zeros.
#
# The library uses maximum likelihood, which has standard errors and intervals. The option `estimator="paper"`, named
# for the printed values that it matches, gives the maximum of $Q(\theta \mid \theta)$.

# %%
rows = []
for case in params.examples:
    top_of_q = typical_fit(case, False, estimator="paper", max_shocks=3 * case.shocks)
    likeliest = typical_fit(case, False, shocks=top_of_q.shocks)
    for label, fit in (("maximum likelihood", likeliest), ("maximum of Q(θ|θ)", top_of_q)):
        values = {"n": fit.shocks or np.nan, **fit.params, "loglik": fit.loglik, "q": fit.q}
        rows.append({"model": case.model, "estimator": label} | values)
    if report.is_paper:
        rows.append(
            {"model": case.model, "estimator": "as printed"} | as_printed(case, "incomplete", "q")
        )
table = pd.DataFrame(rows).rename(columns={"n": "shocks"}).fillna({"disputed": ""})
caption = "The two estimators on the records without zeros, at the n where Q(θ|θ) stops rising."
show_fits("estimators", table, caption)

# %% [markdown]
# ### Can a record tell how many shocks there were?
#
# Extra zeros at the start of a history can be traded against a smaller $p$. The likelihood can therefore
# be nearly flat in $n$, and then the estimate of $p$ means little. $Q$ can hide this: it also
# charges for doubt about where the zeros lie, and so favours few of them. A record rules out an $n$, at 95%
# confidence, if its log-likelihood lies more than about 1.92 below the highest.


# %%
def show_profiles(name, fits):
    """Both criteria against n, for fits that estimated it. Each n has its own best p and α."""
    fig, axes = panels(len(fits))
    profiles = []
    for ax, (title, fit) in zip(axes, fits, strict=True):
        profile = fit.shocks_profile[["loglik", "q"]]
        limit = profile.loglik.max() - 1.92
        profiles.append(profile.assign(record=title, limit=limit))
        # Draw the part where the rules choose.
        near = profile.loc[: max(profile.index[0] + 15, 1.5 * (fit.shocks or 0))]
        ax.plot(near.loglik, marker="o", label="observed log-likelihood")
        ax.plot(near.q, marker="s", label="EM's Q function")
        ax.axhline(limit, label="95% limit for the log-likelihood", **GUIDE)
        ax.set(title=title, xlabel="Assumed number of shocks n", ylabel="Log-likelihood")
    one_key(fig)
    caption = "The two criteria against the assumed number of shocks. The record rules out no n whose log-likelihood is above the grey line."
    report.figure(name, fig, caption, pd.concat(profiles))


# %%
searches = []
for case, fits in example_fits:
    fit = fits["no zeros, n by likelihood"]
    if fit.shocks_profile is not None:
        searches.append((f"Model {case.model}, true n = {case.shocks}", fit))
    report.say(f"Model {case.model}: {fit.message}")
if searches:
    show_profiles("number-of-shocks", searches)

# %% [markdown]
# ### How often does the two-stage estimate succeed?
#
# Two examples cannot say how well a method works. So we do what the paper did: choose a model, make a
# record from it, remove the zeros, and see whether the two-stage estimate finds $n$, $p$ and $\alpha$ again.
#
# The paper does this on **typical** records only. It takes the commonest of 10,000 simulated records, and we
# take the rounded expected counts, as above. It warns that other records give results that are far off. A
# real plant gives you a **random** record, so that warning matters. This cell tries both kinds on the paper's
# first example, by maximum likelihood. It fits each record twice: with nothing known, and with $p$ held at its
# true value. In the output, `found` counts the fits that end at the true $n$, and a **median** is the middle one of
# the estimates. `at_limit` counts the searches in which $Q$ was still rising at twice the true $n$, where they
# stop. Try 4 units, or 20 shocks.

# %% tags=["lesson"]
for kind in ("typical", "random"):
    outcome = cf.two_stage_study(
        alphas={"1-1": [1.5]}, units=[8], probabilities=[0.001], shocks=[10], records=kind, seed=0
    )
    shown = ["known", "fits", "found", "p_median", "alpha_median"]
    shown += ["no_estimate", "not_converged", "at_limit"]
    print(f"{kind} records", outcome[shown].round(4).to_string(index=False), sep="\n")

# %% [markdown]
# The paper prints only two of its runs, and does not list the others. So the cases below are our choice, and the parameters
# do not change them, except that a quick run takes fewer. Here we maximise $Q(\theta \mid \theta)$, since that matches
# the paper's printed fits. The **error** of an estimate is its distance from the truth, as a percentage of the truth. A fit
# with no estimate counts as an infinite error.

# %%
paces_tried = {
    "1-1": [0.5, 1.0, 1.5],
    "1-2": [0.05, 0.1, 0.15],
    "1-3": [1, 3, 5],
    "2-1": [0.2, 0.5, 1.0],
    "2-2": [0.01, 0.05, 0.1],
    "2-3": [0.5, 1.0, 2.0],
}
typical = cf.two_stage_study(
    alphas=paces_tried,
    units=[4, 8] if params.quick else [4, 6, 8],
    probabilities=[0.001],
    shocks=[10, 20] if params.quick else [10, 20, 50],
    records="typical",
    estimator="paper",
    runner=runner(params),
)
report.keep("two-stage-cells", typical)


# %%
def show_errors(name, table, caption):
    """A table of the two-stage estimate, with its errors as percentages."""
    errors = [column for column in table if column.endswith("error")]
    table = table.assign(**100 * table[errors])
    table.attrs["headings"] = {
        "fits": "records",
        "found": "n found",
        "no_estimate": "no estimate",
        "shocks_median": "median n",
        "p_median": "median p",
        "shocks_error": "error in n (%)",
        "alpha_error": "error in α (%)",
        "g_error": "error in g(n) (%)",
        "curve_error": "error in all g(k) (%)",
        "held_found": "n found, p held",
        "held_alpha_error": "error in α (%), p held",
    }
    report.table(
        name,
        table,
        f"{caption} Errors are medians.",
        digits=3,
        layout=table.round(dict.fromkeys(errors, 1)),
    )


# %%
free = typical[typical.known == "nothing"].groupby("model")
held = typical[typical.known == "p"].groupby("model")
by_model = free[["fits", "found", "no_estimate"]].sum()
by_model = by_model.join(
    free[["shocks_error", "p_median", "alpha_error", "g_error", "curve_error"]].median()
)
by_model["held_found"] = held.found.sum()
by_model["held_alpha_error"] = held.alpha_error.median()
caption = "The two-stage estimate on typical records, by model, for a true p of 0.001."
show_errors("two-stage-typical", by_model.reset_index(), caption)

# %% [markdown]
# The paper finds models 1-2 and 2-2 the worst, because they have few early failures. The error in $\alpha$ cannot judge that,
# since $\alpha$ means something else in each model. The fitted $g(n)$ can, and it is what sets the present risk. In a full run
# it bears the paper out, and so does the number of times that $n$ is found. Over the whole curve, model 1-2 is again
# far the worst, and 2-2 is about level with 1-1. Of model 1-2's 27 records, 10 have no estimate at all.

# %%
errors = ["shocks_error", "alpha_error"]
medians = {
    along: 100 * typical.groupby(["known", along])[errors].median() for along in ("units", "shocks")
}
gains = pd.concat(medians, names=["along", "known", "number"])

fig, axes = plt.subplots(2, 2, figsize=(7.2, 4.6), sharex="col", sharey="row")
for row, column, symbol in zip(axes, errors, "nα", strict=True):
    for ax, along in zip(row, medians, strict=True):
        ax.plot(medians[along].loc["nothing", column], marker="o", label="p estimated")
        ax.plot(medians[along].loc["p", column], marker="s", label="p held at the truth")
        ax.set(xlabel=f"Number of {along}", ylabel=f"Error in {symbol} (%)")
        ax.label_outer()
one_key(fig)
report.figure(
    "two-stage",
    fig,
    "Median errors over the typical records, by the numbers of units and of shocks.",
    gains,
)

# %% [markdown]
# Why is $p$ so hard to find? If the search for $n$ stops too early, the first shock that failed something is
# taken for the first shock of all. That shock failed at least one of the $m$ units, so the estimate of $p$ tends to
# be of the order of $1/m$, however small the truth is. Holding $p$ at a small value forbids this, and the
# fit must then allow for some quiet shocks at the start.
#
# Next come random records, which the paper avoids because their results stray so far.

# %%
# These fits are slow, so there are fewer of them.
draws = int(np.clip(params.replicates_run // 10, 2, 10_000))
setting = {
    "units": [8],
    "probabilities": [0.001],
    "replicates": draws,
    "seed": params.seed,
    "runner": runner(params),
}
middle = {name: [paces[1]] for name, paces in paces_tried.items()}
parts = []
for paces, n in (({"1-1": [1.5]}, 10), ({"1-2": [0.5]}, 20), (middle, 20)):
    parts.append(cf.two_stage_study(alphas=paces, shocks=[n], estimator="paper", **setting))
random = pd.concat(parts, ignore_index=True)
report.keep("two-stage-random-cells", random)

free = random[random.known == "nothing"].reset_index()
held = random[random.known == "p"].reset_index()
table = free[["model", "alpha", "shocks", "found", "p_median", "alpha_error"]]
table = table.assign(held_found=held.found, held_alpha_error=held.alpha_error)
caption = (
    f"The two-stage estimate on {draws:,} random records of each case, with m = 8 and p = 0.001. "
    "The first two rows are the paper's examples."
)
show_errors("two-stage-random", table, caption)

# %% [markdown]
# ### Two rules for the number of shocks
#
# The paper blames a missed $n$ on the data, and not on its method. If so, another rule should do no better. With $p$
# estimated that is mostly so, since the likelihood is nearly flat in $n$. But in model 1-2 at $\alpha = 0.1$, holding $p$ makes
# the error in $\alpha$ worse, and there the rule is at fault. $Q$ charges for doubt about where the zeros lie, so the
# search stops early, near 14 shocks. On the same records, the likelihood centres on the true 20, or within one of it.

# %%
parts = {}
for rule in ("paper", "likelihood"):
    parts[rule] = cf.two_stage_study(
        alphas={"1-2": [0.1]}, shocks=[20], known="p", rule=rule, **setting
    )
rules = pd.concat(parts, names=["rule", None]).reset_index("rule")
table = rules[["rule", "found", "shocks_median", "shocks_error", "alpha_error", "g_error"]]
caption = f"Both rules on {draws:,} random records of model 1-2, with α = 0.1, n = 20, m = 8 and p held at the truth."
show_errors("two-rules", table, caption)

# %% [markdown]
# We held $p$ at its true value, which is the best case: a value from other data has an error of its own. In
# practice, record every shock, even one that fails nothing. If that was not done, take $p$ from other data, as
# the paper advises. That is the argument `p` of `cf.fit_cumulative_shock`, and the parameter `fixed_p` for your own data.

# %% [markdown]
# ## What a constant model misses
#
# A constant model fitted to the first $n$ shocks finds, on average, their mean failure probability
# $\bar{p} = \frac{1}{n} \sum_k g(k)$. Take a **parallel** group, which works as long as one unit does. One shock fails
# all $m$ units with probability $g^m$, so the constant model puts the unavailability at $\bar{p}^{\,m}$, where at
# shock $n$ it is really $g(n)^m$. Since $g$ rises, the average of the past understates the present. That is the
# paper's main point. For a given present, an average over fewer of the early shocks understates it more: keep `now`,
# and try a shorter record in `so_far`.

# %% tags=["lesson"]
ageing = cf.CumulativeShock(model="1-2", p=0.0001, alpha=0.008, units=4)
so_far, now = 200, 200  # the shocks in the record, and the shock whose risk we want
constant = cf.BinomialFailureRate(p=ageing.mean_failure_probability(so_far), units=ageing.units)
ratio = ageing.unavailability(now) / constant.unavailability(now)
print(f"At shock {now} the unavailability is {ratio:,.1f} times the constant model's.")

ax = ageing.plot("unavailability", range(1, now + 1), label="with damage")
constant.plot("unavailability", range(1, now + 1), ax=ax, label=f"constant, from {so_far} shocks")
ax.set_yscale("log")
plt.show()

# %% [markdown]
# ### The formula for four units
#
# The paper makes this comparison (its section 4.3) with another formula in place of $g^4$. With $Q_x$ for the chance
# that a shock fails exactly $x$ of four units, which has nothing to do with EM's $Q$, it takes the unavailability to be
#
# $$ Q_{\mathrm{sys}} = Q_4 + 4 Q_3 Q_1 + 3 Q_2^2 + Q_1^4, \quad Q_x = \binom{4}{x} g^x (1-g)^{4-x} $$
#
# **Do not use this formula to judge a real system.** It adds up the ways in which separate events could fail all four
# units: one event takes all four, or one takes three and another takes one, and so on. That suits a model whose events
# are independent. But the $Q_x$ are outcomes of one shock, and exclude each other: a shock that fails exactly three units
# does not also fail exactly one. Each $Q_x$ also counts all sets of $x$ units already, and the 2 + 1 + 1 sets are
# missing, but mending those two points does not cure it. Writing out the $Q_x$ shows how much too large it is:
#
# $$ \frac{Q_{\mathrm{sys}}}{g^4} = 1 + 172\,(1-g)^4 + 256\,(1-g)^{12} $$
#
# The factor is not one number. It is near 429 for a small $g$, and falls to 1 as $g$ rises to 1.
#
# Here is the formula, against the library's exact value. The paper prints none for other numbers of units.


# %%
def q_sys(g):
    q1 = 4 * g * (1 - g) ** 3
    q2 = 6 * g**2 * (1 - g) ** 2
    q3 = 4 * g**3 * (1 - g)
    q4 = g**4
    return q4 + 4 * q3 * q1 + 3 * q2**2 + q1**4


for chance in (0.0001, 0.0507, 0.5, 0.99):  # The paper prints Q_sys = 0.00184 for the second.
    exact = cf.BinomialFailureRate(p=chance, units=4).unavailability(1)
    print(
        f"g = {chance:g}: Q_sys {q_sys(chance):.3g}, cofail {exact:.3g}, ratio {q_sys(chance) / exact:.0f}"
    )

# %% [markdown]
# ### The numbers of section 4.3
#
# One table has the numbers of Figures 5 to 10. Its column "at n" is the unavailability at shock $n$, and "constant" is what a
# constant model makes of the first $n$ shocks.

# %%
last = max(params.trend_shocks)
numbers = np.union1d(np.linspace(1, last, 200).astype(int), params.trend_shocks)
parts = []
for name, paces in params.trend_alphas.items():
    for pace, m in itertools.product(paces, params.trend_units):
        group = cf.CumulativeShock(model=name, p=params.trend_p, alpha=pace, units=m)
        part = pd.DataFrame({"model": name, "alpha": pace, "m": m, "n": numbers})
        part["mean g"] = part.n.map(
            {n: group.mean_failure_probability(n) for n in params.trend_shocks}
        )
        part["exact, constant"] = part["mean g"] ** m
        part["exact, at n"] = group.unavailability(numbers)
        if m == 4:
            part["Q_sys, constant"] = q_sys(part["mean g"])
            part["Q_sys, at n"] = q_sys(group.failure_probability(numbers))
        parts.append(part)
trends = pd.concat(parts, ignore_index=True)

# %% [markdown]
# Each figure has two gaps to see. A marker lies below its line: that is the paper's point, what a constant model misses.
# And for four units the line of $Q_{\mathrm{sys}}$ lies far above the exact one: that is the formula's error. With the paper's values it is
# the larger gap, in all but model 1-2, where at shock 200 the two are of a size.

# %%
figure_numbers = {"1-1": 5, "1-2": 6, "1-3": 7, "2-1": 8, "2-2": 9, "2-3": 10}
for name, table in trends.groupby("model"):
    fig, axes = panels(table.alpha.nunique(), sharey=True)
    fig.set_figheight(fig.get_figheight() + 0.9)
    for ax, (pace, at_pace) in zip(axes, table.groupby("alpha"), strict=True):
        markers = itertools.cycle("os^Dv")
        for (m, rows), formula in itertools.product(at_pace.groupby("m"), ["Q_sys", "exact"]):
            if formula == "Q_sys" and m != 4:
                continue
            label = f"{formula}, m = {m}"
            (line,) = ax.plot(rows.n, rows[f"{formula}, at n"], label=label)
            look = {"color": line.get_color(), "label": f"{label}, constant"}
            ax.plot(rows.n, rows[f"{formula}, constant"], next(markers), **look)
        ax.set(title=f"α = {pace:g}", xlabel="Shock number n")
    lowest = max(table["exact, constant"].min() / 30, 1e-200)
    axes[0].set_ylim(lowest, 2)
    axes[0].set(ylabel="Unavailability", yscale="log")
    one_key(fig, across=3)
    caption = (
        f"Model {name} with p = {params.trend_p:g}. Lines are the unavailability at each shock, "
        "and markers what a constant model fitted up to that shock gives."
    )
    report.figure(f"figure-{figure_numbers[name]}", fig, caption, table)

# %%
at_last = trends[(trends.n == last) & (trends.m == params.trend_units[0])].dropna(axis=1)
at_last.attrs["headings"] = {column: column for column in at_last} | {"alpha": "pace α"}
caption = f"Unavailability at shock {last}, and under a constant model fitted up to it."
report.table("unavailability", at_last, caption, digits=3, alike=list(at_last.columns[5:]))

understated = (at_last["exact, at n"] / at_last["exact, constant"]).dropna()
if len(understated):
    low, high = round_off(understated.min(), 3), round_off(understated.max(), 3)
    report.say(
        f"Here the exact unavailability is **{low} to {high} times** what a constant model gives."
    )

# %%
if report.is_paper:
    ours = at_last.groupby("model").last()  # The paper sums up each model at its second α.
    ours = ours.rename(columns={"Q_sys, constant": "constant", "Q_sys, at n": "last"})
    ours["ratio"] = ours["last"] / ours["constant"]
    claims = pd.DataFrame(lim.summary_claims(params)).T
    judged = claims.map(lambda claim: claim.computed)
    report.note_edit("Q_sys", not np.allclose(ours.reindex_like(judged), judged, rtol=1e-8))

if report.is_paper:  # It still is, unless you have changed a formula above.
    differs = claims.map(lambda claim: claim.verdict == "differs").add_prefix("printed ")

    summary = ours[["alpha"]].copy()
    for column in claims:
        summary[f"printed {column}"] = [claim.published for claim in claims[column]]
        summary[column] = ours[column]
    shown = summary.reset_index()
    table = shown.assign(disputed=[", ".join(differs.columns[row]) for row in differs.to_numpy()])
    caption = (
        "The paper's summary for four units: a constant model of 200 shocks, the value at the last of them, and "
        "their ratio. Beside each printed value is ours, from its formula Q_sys."
    )
    marks = differs.to_dict("list")
    report.table(
        "printed-summary",
        table,
        caption,
        digits=3,
        layout=shown,
        disputed=marks,
        alike=["constant", "last"],
    )

# %% [markdown]
# ## Differences from the paper
#
# Our copy is a text extraction, so a slip in a formula may be the copy's.

# %% tags=["setup"]
finish(
    params, report, lambda: lim.paper_claims(params), lambda: lim.simulated_claims(params, cells)
)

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
# Which model suits a record? A model with more parameters can fit better by chance alone. **AIC**, Akaike's information
# criterion, allows for that: it is twice the number of fitted parameters less twice the log-likelihood, and lower is
# better. A gap of less than about 2 decides nothing. Put your own counts in this cell.

# %% tags=["lesson"]
counts = [0, 0, 0, 1, 0, 0, 1, 0, 1, 2, 1, 1, 3, 2, 3]
for name in ("constant", "1-1", "1-2", "2-2"):
    fit = cf.fit_cumulative_shock(counts, units=4, model=name)
    print(f"{name}:", f"AIC {fit.aic:.1f}" if fit.model else fit.message)

# %% [markdown]
# To fit all the models to a file, run
#
# ```
# cofail run cumulative_shocks -f params/cumulative_shocks/own_data.yaml --out my-run
# ```
#
# A data file has a row for each shock, in order, with the number of units that failed. A `system` column
# pools several like groups, as the paper advises. In Python, `cf.read_shocks` reads it and `cf.rival_fits` fits the
# models. For a report on your records alone, use `cofail fit`. That report also weighs a rival that is not the paper's,
# `model="lethal"`, in which some shocks fail every unit at once, and gives the alpha factors of `cf.fit_alpha_factors`; see
# *Counts of common causes* in the manual.
#
# There are two kinds of confidence limits. **Wald** limits come from the standard error, and take the log-likelihood
# to be a parabola. **Profile** limits follow the log-likelihood itself, and are the ones to trust for a short record.

# %%
records = lim.example_or_own(params)
options = lim.fit_options(params, records)  # units, zeros_recorded and the like
fits = cf.rival_fits(records, **options)
own = lim.OwnData(params, fits)  # It says how the file was read, and what the best fit means.
own.introduce(report)
best = own.best
if "lethal" in fits and fits["lethal"].aic < best.aic - 2:
    report.warn("**Lethal shocks fit these records better than any model here.** Use `cofail fit`.")

caption = "The six cumulative models and the constant one by AIC, best first."
report.table("data-ranking", own.ranking.reset_index(), caption, digits=5)

# Profiles over the places of missing zeros are slow, so then only the best fit gets them.
names = list(own.fits) if best.data.zeros_recorded else [own.name]
estimates = pd.concat({name: fits[name].summary(params.level) for name in names}, names=["model"])
caption = f"Estimates, with {percent(params.level)} Wald and profile intervals."
report.table(
    "data-parameters",
    estimates.reset_index(),
    caption,
    alike=list(estimates.select_dtypes("number")),
)

# %%
if best.model and not best.data.is_histogram:
    k = np.unique(np.linspace(1, best.shocks, 400).astype(int))
    fitted = best.failure_probability_band(k, params.level)
    survival = best.reliability_band(k, params.level).set_axis(fitted.index)

    fig, (left, right) = panels(2)
    for ax, band in ((left, fitted), (right, survival)):
        ax.plot(band.iloc[:, 0], label=f"model {own.name}")
        ax.fill_between(k, band.low, band.high, alpha=0.16, linewidth=0)
    if best.data.zeros_recorded:
        failed, spared = best.data.totals  # at each shock, over all systems
        # In a long history, a point pools the shocks up to the next point.
        fitted["observed"] = np.add.reduceat(failed, k - 1) / np.add.reduceat(
            failed + spared, k - 1
        )
        left.plot(fitted.observed, "o", fillstyle="none", label="observed")
    left.set(xlabel="Shock number k", ylabel="Fraction of units failed")
    right.set(xlabel="Shock number k", ylabel="Chance that no shock so far\nfailed every unit")
    one_key(fig)
    caption = f"The best fit. A band, given only if the number of shocks is known, has {percent(params.level)} confidence."
    report.figure("data-fit", fig, caption, fitted.join(survival, rsuffix=" reliability"))

# %%
if best.model:
    sizes = best.counts_by_size().loc[: records.failures.max() + 2]
    caption = f"The shocks that failed each number of units: those seen, and those that model {own.name} expects."
    report.table("data-sizes", sizes.reset_index(), caption, digits=3)
if best.shocks_profile is not None:
    show_profiles("data-shocks", [(f"Model {own.name}", best)])

# %% [markdown]
# ## Beyond the paper: calendar time and renewal
#
# *This section is ours, not the author's.* Its figures and its first table use the parameters `model`, `p` and `alpha`,
# not the fit to the data.
#
# Let shocks come at random, $\nu$ of them in a unit of time on average, so that their number by time $t$ is Poisson
# with mean $\nu t$. Let the group fail when a shock leaves fewer units working than it needs. If $q_k$ is the
# probability of that at shock $k$, the group survives $k$ shocks with probability $P_k = \prod_{i \le k} (1 - q_i)$.
# Its **reliability**, the probability that it has not failed by time $t$, is then
#
# $$ R(t) = \sum_{k=0}^{\infty} e^{-\nu t} \frac{(\nu t)^k}{k!} P_k $$
#
# Its **hazard**, $-R'(t)/R(t)$, is the rate at which groups that have lasted until $t$ fail. Its **mean time to failure**
# (MTTF) is the area under $R$. The group has become a lifetime, which can be a part of any system in the other notebooks.
# Here the pumps of the opening meet one surge every two years on average. See how the reliability stays near 1
# while they are young, and falls sooner the more of them are needed.

# %% tags=["lesson"]
pumps = cf.CumulativeShock(model="1-2", p=0.02, alpha=0.4, units=4)
for working in (1, 2, 3):
    life = cf.ShockLifetime(shocks=pumps, rate=0.5, needed=working)
    ax = life.plot(label=f"{working} needed: MTTF {life.mean():.1f} years")
ax.set_xlabel("Time (years)")
plt.show()

# %%
unit = example_unit(params, "shock_rate")
damage = cf.CumulativeShock(model=params.model, p=params.p, alpha=params.alpha, units=params.units)
lifetime = cf.ShockLifetime(shocks=damage, rate=params.shock_rate, needed=params.needed)

t = time_grid(lifetime)
ageing = pd.DataFrame(
    {"reliability": lifetime.sf(t), "hazard": lifetime.hazard(t)}, pd.Index(t, name="t")
)
ageing["hazard, no damage"] = lifetime.hazard(0)  # With no damage, g stays at p.
ageing["reliability, no damage"] = np.exp(-lifetime.hazard(0) * t)

fig, (left, right) = panels(2)
for ax, column in ((left, "reliability"), (right, "hazard")):
    ax.plot(ageing[column], label="cumulative shocks")
    ax.plot(ageing[f"{column}, no damage"], label="no damage: g stays at p")
left.set(xlabel=f"Time t ({unit})", ylabel="Reliability", ylim=(0, 1.02))
right.set(xlabel=f"Time t ({unit})", ylabel=f"Hazard (1/{unit})", yscale="log")
one_key(fig)
caption = (
    f"A group that needs {lifetime.needed} of its {damage.units} units, in model {damage.model} with p = {damage.p:g}, "
    f"α = {damage.alpha:g} and shocks at a rate of {lifetime.rate:g}/{plain(unit)}."
)
report.figure("calendar-time", fig, caption, ageing)

# %% [markdown]
# A **renewal** replaces the units, and wipes out the damage. One rule is to renew before $q_k$ passes a cap. Another is to
# renew after the number of shocks $N$ that costs least in the long run. With $c_r$ for the cost of a planned renewal and
# $c_f$ for that of a failure, the **cost rate** is the mean cost of a cycle over its mean length:
#
# $$ C(N) = \nu\,\frac{c_r P_N + c_f (1 - P_N)}{P_0 + \dots + P_{N-1}} $$
#
# Never renewing is best if damage does not accumulate, or if a failure costs no more than a renewal. See how the
# answers move with the cap and the cost of a failure.

# %% tags=["lesson"]
pumps = cf.CumulativeShock(model="1-2", p=0.02, alpha=0.4, units=4)
life = cf.ShockLifetime(shocks=pumps, rate=0.5, needed=1)
print("For the cap:   ", cf.renewal_for_cap(pumps, cap=0.001, needed=life.needed).message)
print("For least cost:", cf.renewal_for_cost(life, renewal_cost=1, failure_cost=10).message)

# %%
costs = {"renewal_cost": params.renewal_cost, "failure_cost": params.failure_cost}
for_cap = cf.renewal_for_cap(damage, cap=params.cap, needed=lifetime.needed)
for_cost = cf.renewal_for_cost(lifetime, **costs)
never = params.failure_cost / lifetime.mean()
report.say(
    f"The group of the figure above has an MTTF of {round_off(lifetime.mean())} {plain(unit)}.\n\n"
    f"- For an unavailability of at most {params.cap:g}: **{for_cap.message}**\n"
    f"- For least cost, at {params.renewal_cost:g} a renewal and {params.failure_cost:g} a failure: **{for_cost.message}** "
    f"The cost rate is then {round_off(for_cost.value, 3)}/{plain(unit)}, against {round_off(never, 3)} for running to failure."
)

# %%
median_shock = max(int(np.ceil(lifetime.median() * lifetime.rate)), 1)
answers = [answer.shocks for answer in (for_cap, for_cost) if answer.status == "found"]
end = 1.5 * max(median_shock, *answers, 4)
end = min(end, 10_000_000)  # the most shocks that the library adds up
k = np.unique(np.linspace(1, end, 300).astype(int))
renewal = pd.DataFrame(index=pd.Index(k, name="k"))
renewal["unavailability"] = damage.unavailability(k, lifetime.needed)
renewal["cost rate"] = cf.renewal_cost_rate(lifetime, k, **costs)

fig, (left, right) = panels(2)
left.axhline(params.cap, label="cap", **GUIDE)
right.axhline(never, label="never renewing", **GUIDE | {"linestyle": "--"})
for ax, column, answer in ((left, "unavailability", for_cap), (right, "cost rate", for_cost)):
    ax.plot(renewal[column].where(renewal[column] > 1e-200), label="the group")
    if answer.status == "found":
        ax.plot(answer.shocks, answer.value, "o", label="renew here")
    ax.set(xlabel="Shock number k", yscale="log")
left.set_ylabel("Unavailability")
right.set_ylabel(f"Cost rate (1/{unit})")
one_key(fig)
caption = (
    "The group's unavailability at shock k, and its cost rate if it is renewed after that shock."
)
report.figure("renewal", fig, caption, renewal)

# %% [markdown]
# The paper sets itself against **static** models, which have no age. They give the chance that units fail on a
# **demand**, that is, when they are called on to work.
#
# - The **beta factor** is the share of a unit's failures that take all the units. The rest take it alone.
# - The **multiple Greek letter** model has, for each size of failure, the chance that it reaches at least one unit more.
# - The **alpha factors** are the shares of failures that take one unit, two units, and so on. They have nothing to do with the
#   pace $\alpha$, and are converted differently if the units are tested in turn (**staggered**) and not all together.
# - The **multinomial failure rate** model gives each number of failed units its own probability at a shock.
#
# Each can be matched to the group at one age, and must be matched afresh once $g$ has grown.


# %%
def matched(k):
    """Each static model, matched to the group at shock k."""
    m = damage.units
    events = damage.pmf(np.arange(m + 1), k)  # the chance that the shock fails 0, 1, ... units
    total = params.shock_probability * damage.failure_probability(k)
    factors = events[1:] / events[1:].sum()
    # A unit's failures that take at least 1, 2, ... units. Each Greek letter is a ratio of two of these.
    at_least = np.cumsum((events * np.arange(m + 1))[:0:-1])[::-1]
    letters = np.divide(at_least[1:], at_least[:-1], out=np.zeros(m - 1), where=at_least[:-1] > 0)
    return {
        "multinomial failure rate (exact here)": damage.group(k, shock=params.shock_probability),
        "beta factor": cf.BetaFactor(total=total, beta=letters[0], units=m),
        "multiple Greek letter": cf.MultipleGreekLetter(total=total, factors=letters),
        "alpha factor": cf.AlphaFactor(total=total, factors=factors),
        "alpha factor, staggered": cf.AlphaFactor(total=total, factors=factors, staggered=True),
    }


# %%
if 2 <= damage.units <= 64:
    rows = []
    for k in sorted({1, median_shock}):
        for name, group in matched(k).items():
            row = {"shock": k, "model": name}
            for n in sorted({1, lifetime.needed, damage.units - 1}):
                row[f"{n} of {damage.units} needed"] = group.failure_probability(n)
            rows.append(row)
    table = pd.DataFrame(rows)
    caption = (
        "Probability of failure on a demand, with each static model matched to the group at its first shock and at "
        f"the shock of its median life. A shock is present with probability {params.shock_probability:g}."
    )
    report.table("static-models", table, caption, digits=3, alike=list(table.columns[2:]))
else:
    report.say(f"The static models need 2 to 64 units, so none is shown for {damage.units}.")

# %% [markdown]
# The library computes each static model's probabilities exactly. As a check, here is a case from the tests of the
# open-source tool SCRAM. A **train** is a pump and a valve that must both work, and one of three trains is enough. The pumps
# are one common-cause group and the valves another, and `total` is a unit's whole chance of failing. The plot shows,
# for each model, the chance that none, one, two or all three of the pumps fail. See how far the models part
# on the failures of several pumps, which decide the risk.

# %% tags=["lesson"]
static = {
    "beta factor": cf.BetaFactor(total=0.1, beta=0.2, units=3),
    "multiple Greek letter": cf.MultipleGreekLetter(total=0.1, factors=[0.2, 0.1]),
    "alpha factor": cf.AlphaFactor(total=0.1, factors=[0.7, 0.2, 0.1]),
}
for name, group in static.items():
    all_fail = cf.trains_failure_probability([group, group])
    ax = group.plot(label=f"{name}: all trains fail with probability {all_fail:.4f}")
ax.set(xlabel="Pumps failed", yscale="log")
plt.show()

# %%
checked = pd.DataFrame({"model": list(static)})
checked["exact"] = [cf.trains_failure_probability([group, group]) for group in static.values()]
checked["SCRAM"] = checked.model.map(lim.SCRAM)
caption = (
    "Probability that all three trains fail, beside SCRAM's five decimals for its own three cases."
)
report.table("common-cause-check", checked, caption, digits=7)

# %% [markdown]
# ## Beyond the paper: the same question for a plant
#
# *This section is ours, and its plant is invented.* Any one of three trains can cool it with water from a tank. Two
# draw power from the same electrical bus, and the third from a diesel generator. Their pumps stand in different trains, but
# meet the same shocks. Parts in `cf.Series` must all work, and of parts in `cf.Parallel` one is enough.
# A part's **criticality** is the share of the risk that would go if it were perfect.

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
risk = pd.Series({shock: cf.unavailability(plant, 0) for shock, plant in plants.items()})
shares = pd.DataFrame(
    {shock: cf.importance(plant, 0).criticality for shock, plant in plants.items()}
).T
table = pd.DataFrame(
    {"probability of failure": risk, "times the constant model's": risk / risk.iloc[0]}
)
table = table.join(shares).rename_axis("shock").reset_index()
caption = "The invented plant's risk at each shock, and the criticality of each part. The constant model keeps the risk of the first row."
report.table("ageing-plant", table, caption, digits=3, alike=list(shares.columns))

leaders = shares.round(12).idxmax(axis=1).map(plain)
report.say(
    f"By shock {risk.index[-1]} the plant is **{round_off(risk.iloc[-1] / risk.iloc[0], 3)} times** as likely to fail as the constant "
    f"model says. That model would improve **{leaders.iloc[0]}** first, and by then the most critical part is **{leaders.iloc[-1]}**."
)

# %% [markdown]
# ## Exercises
#
# All three use the pumps of the opening: four units in model 1-2, with $p = 0.02$.
#
# **Exercise 1.** Let $\alpha = 0.4$. At which surge does the chance of losing all four pumps first pass 1%? Solve for $k$ by
# hand. What would a constant model, fitted to the surges before that one, say of the same chance?
#
# **Exercise 2.** A meter counted three surges, and the logbook reads 1, 3. List the placements of the zero. At $\alpha = 0.4$,
# find their weights, the expected count at each surge, and the observed log-likelihood. Then find the maximum likelihood
# estimate of $\alpha$ without EM, by trying many values, and check it with the library.
#
# **Exercise 3.** Go back to the logbook 1, 1, 2, 3, and suppose that there was no meter. Fit it for each $n$ from 4 to 10, first
# with $p$ estimated and then with $p$ held at 0.02. What can the logbook tell you about $n$ and $p$? What does holding $p$ gain?
#
# ### Solutions

# %% [markdown] jupyter={"source_hidden": true} tags=["solution"]
# **Solution 1.** Taking logarithms of $g(k)^4 > 0.01$ gives $4\,e^{-\alpha (k-1)} \ln p > \ln 0.01$. Both logarithms are
# negative, so $k > 1 + \frac{1}{\alpha} \ln \frac{4 \ln p}{\ln 0.01}$. The constant model takes the mean of $g$ over the earlier
# surges to the fourth power, and so gives far less.

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution"]
first = int(1 + np.log(4 * np.log(0.02) / np.log(0.01)) / 0.4) + 1
pumps = cf.CumulativeShock(model="1-2", p=0.02, alpha=0.4, units=4)
print(f"By hand: surge {first}, where the chance is {pumps.unavailability(first):.3g}.")
print("By cofail:", cf.renewal_for_cap(pumps, cap=0.01).message)
print(f"The constant model says {pumps.mean_failure_probability(first - 1) ** 4:.3g}.")

# %% [markdown] jupyter={"source_hidden": true} tags=["solution"]
# **Solution 2.** The zero can come first, second or last. Each placement's probability is a product of three binomial terms,
# whose coefficients always multiply to $\binom{4}{0} \binom{4}{1} \binom{4}{3} = 16$. The weights are those probabilities
# divided by their sum, and the logarithm of that sum is the observed log-likelihood. EM is only a way to reach its maximum,
# so a direct search finds the same pace.

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution"]
placements = np.array([[0, 1, 3], [1, 0, 3], [1, 3, 0]])


def probabilities(pace):
    chance = 0.02 ** np.exp(-pace * np.arange(3))
    return 16 * np.prod(chance**placements * (1 - chance) ** (4 - placements), axis=1)


weights = probabilities(0.4) / probabilities(0.4).sum()
print("Weights:", weights.round(3), "Expected counts:", (weights @ placements).round(3))
print(f"Observed log-likelihood: {np.log(probabilities(0.4).sum()):.3f}")

best = max(np.linspace(0, 3, 3001), key=lambda pace: probabilities(pace).sum())
fit = cf.fit_cumulative_shock([1, 3], units=4, model="1-2", zeros_recorded=False, shocks=3, p=0.02)
print(f"By hand:   pace {best:.3f}, log-likelihood {np.log(probabilities(best).sum()):.3f}")
print(f"By cofail: pace {fit.params['alpha']:.3f}, log-likelihood {fit.loglik:.3f}")

# %% [markdown] jupyter={"source_hidden": true} tags=["solution"]
# **Solution 3.** With $p$ estimated, the log-likelihood hardly changes with $n$, while $p$ falls by many powers of ten. Each
# extra surge is put at the start as one more zero, and a smaller $p$ explains it at no cost. So the logbook tells neither $n$
# nor $p$. With $p$ held, a long run of zeros is unlikely, and the log-likelihood has a peak in $n$. It is a gentle one, since
# four entries are few. A value of $n$ is ruled out at 95% confidence only if it lies about 1.92 below the top, and none of
# these does. The logbook shows both of the author's warnings on a small scale.

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution"]
known = {"units": 4, "model": "1-2", "zeros_recorded": False}
for n in range(4, 11):
    free = cf.fit_cumulative_shock([1, 1, 2, 3], shocks=n, **known)
    held = cf.fit_cumulative_shock([1, 1, 2, 3], shocks=n, p=0.02, **known)
    print(
        f"n = {n:2}: p = {free.params['p']:.1e} with log-likelihood {free.loglik:.2f};",
        f"p held, {held.loglik:.2f}",
    )
