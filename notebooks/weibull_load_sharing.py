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
# # Weibull load sharing
#
# Sang-Chul Yoon, Mi-Young Kim and Byung-Gu Park, *Estimation for System Reliability under a
# Bivariate Weibull Distribution*. In Korean; our copy has no year. The model is Spurrier and
# Weier's (1981).
#
# **The question.** Two engines share a load, and both wear. When one fails, the other works harder
# and wears faster. From a small sample of such pairs, how well can their reliability be estimated?

# %% tags=["parameters"]
# λ, one over the Weibull scale
rate = 1
# shapes β; one table each
shapes = [0.5, 1, 2]
# load factors φ
loads = [0.3, 0.5, 1, 3]
# pairs in a sample
sizes = [20, 50]
# true R(t) at which it is estimated
reliabilities = [0.5, 0.6, 0.7, 0.8, 0.9]
# units that must work in the larger group
group_k = 2
# units in that group
group_n = 4
# its load factors, from n survivors down to k; n/m if null
group_loads = None
# samples in each cell of the study
replicates = 10000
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
# **What the paper gives you.** A model of two wearing units in which the survivor keeps its age and
# then ages faster, with its reliability and the equations that fit it to data. Both can be used as
# they stand. The paper then measures by simulation how good the fitted reliability is in small
# samples.

# %%
import cofail as cf
from cofail.papers.shared import runner
from cofail.papers.weibull_load_sharing.claims import claims, study_claims
from cofail.papers.weibull_load_sharing.extension import Extension
from cofail.papers.weibull_load_sharing.own_data import OwnData, example_or_own
from cofail.papers.weibull_load_sharing.study import Study, pair_curves
from cofail.pipeline.notebook import finish, start
from cofail.reporting.ledger import ASSUMED_REPLICATES

params, report = start("weibull_load_sharing", globals())
report.verdicts()
where = runner(params, report.progress)  # a cf.Runner, which says where the study runs

# %% [markdown]
# ## Assumptions
#
# - Two like units run in parallel, with Weibull lives of shape $\beta$ and scale $1/\lambda$.
# - They are independent until the first failure, at time $U$. Nothing is repaired.
# - The survivor **keeps its age**, and from then on ages $\phi$ times as fast. It lasts a further $W$.
#
# A load factor $\phi > 1$ means that the survivor suffers, and $\phi = 1$ that the units are independent.
#
# The cells below use the library as `import cofail as cf`, and `params` holds the values at the top.
# Put a number of your own in any of them, and run on.
#
# ## The model
#
# The survivor fails at the effective age $a = u + \phi w$, so the joint density is
#
# $$ f(u, w) = 2 \beta^2 \phi \lambda^{2\beta} (u a)^{\beta - 1} e^{-\lambda^\beta (u^\beta + a^\beta)} \tag{1} $$
#
# To simulate it, draw two Weibull lives. $U$ is the smaller, and $W$ is their difference over $\phi$.
#
# The paper gives the reliability of the pair as a double integral of equation 1. One of the two can
# be done by hand. With $f$ and $S$ the density and survival of a single unit,
#
# $$ R(t) = S(t)^2 + 2 \int_0^t f(u)\,S(u + \phi (t - u))\,du $$

# %% tags=["lesson"]
pairs = [
    cf.WeibullLoadSharing(rate=params.rate, shape=shape, load=load)
    for shape in params.shapes
    for load in params.loads
]
pair = pairs[-1]
print(f"At β = {pair.shape:g} and φ = {pair.load:g} the MTTF is {pair.mean():.4g}.")
ax = pair.plot("hazard")

# %%
report.figure(
    "reliability",
    pair_curves(params, pairs),
    "Reliability of the pair, for the shapes and loads studied.",
)

# %% [markdown]
# Two cases have closed forms. With $\phi = 1$ (density 2) it is the usual $R = 2S - S^2$. With
# $\beta = 1$ (density 3) it is Freund's exponential pair:
#
# $$ R(t) = \frac{\phi e^{-2\lambda t} - 2 e^{-\phi \lambda t}}{\phi - 2} $$
#
# This is 0/0 at $\phi = 2$, where the limit is $(1 + 2\lambda t)\,e^{-2\lambda t}$.
#
# ## Estimation
#
# For $n$ pairs, write $d_i = u_i + \phi w_i$ and $e_i = u_i^\beta + d_i^\beta$. Setting the
# derivatives of the log-likelihood to zero (4) gives $\lambda$ outright, and two equations to solve
# for $\beta$ and $\phi$:
#
# $$ \lambda^\beta = \frac{2n}{\sum e_i} \tag{5} $$
#
# $$ \frac{2n}{\beta} + \sum \ln(u_i d_i) = \lambda^\beta \sum (u_i^\beta \ln u_i + d_i^\beta \ln d_i) $$
#
# $$ \frac{n}{\phi} + (\beta - 1) \sum \frac{w_i}{d_i} = \beta \lambda^\beta \sum w_i d_i^{\beta - 1} $$
#
# The estimates go into $R(t)$ to give $\hat{R}(t)$ (6). With $\phi = 1$ the last equation drops out (7).
# With $\beta = 1$ the likelihood (8) has its maximum in closed form, which gives estimate 10:
#
# $$ \hat{\lambda} = \frac{n}{2 \sum u_i}, \quad \hat{\phi} = \frac{2 \sum u_i}{\sum w_i} \tag{9} $$
#
# Our copy has lost the labels 4 to 7; they are placed here as the text refers to them. Here is one
# sample from the pair above, and its fit:

# %% tags=["lesson"]
lives = pair.rvs_pairs(50, random_state=params.seed)
fit = cf.fit_weibull_load_sharing(lives[:, 0], lives[:, 1])
print(fit.status, ", ".join(f"{name} {value:.3g}" for name, value in fit.params.items()))

# %% [markdown]
# ## Results
#
# The paper draws many samples, fits each, and compares $\hat{R}(t)$ with the truth at the times where
# $R(t)$ takes set values. At $\beta = 1$ it takes the shape as known. We do the same.

# %% tags=["lesson"]
grid = {
    "shapes": params.shapes,
    "loads": params.loads,
    "sizes": params.sizes,
    "reliabilities": sorted(params.reliabilities),
}
options = {"rate": params.rate, "seed": params.seed, "runner": where}
cells = cf.load_sharing_study(**grid, **options, replicates=params.replicates_run)

# The same on samples drawn in a wrong way, for the hypothesis further down.
fewer = max(params.replicates_run // 5, 2)
mismatched = cf.load_sharing_study(**grid, **options, replicates=fewer, survivor="new")

# %%
study = Study(params, report, cells, mismatched)
report.say(study.overview())

# %% [markdown]
# There is one table for each shape, laid out as in the paper.

# %%
study.show_tables()
report.table("fit-outcomes", study.outcomes(), "How the fits ended.")

# %% [markdown]
# The paper's figure shows the mean squared error against the reliability being estimated.

# %%
report.figure(
    "figure-1", study.mse_against_reliability(), "Mean squared error of the estimated reliability."
)

# %% [markdown]
# The authors draw five conclusions, which the ledger below tests on the recomputed tables. They word
# the third and fifth as tendencies, and the others flatly:
#
# 1. The estimate is somewhat too low for $\beta \le 1$, and for $\beta = 2$ at $R = 0.9$.
# 2. Its mean squared error falls as $R$ rises.
# 3. Bias and error tend to fall as the sample grows.
# 4. The error is least at $\beta = 1$ and greatest at $\beta = 2$.
# 5. It tends to rise with $\phi$ for $\beta \le 1$, and to fall with $\phi$ for $\beta = 2$.
#
# ## Differences from the paper

# %%
report.say(study.evidence())

# %% [markdown]
# **A hypothesis, and no more.** It is easy to simulate this model wrongly, by drawing $W$ as a *new*
# Weibull life of scale $1/(\phi\lambda)$. That forgets the survivor's age, which is harmless only at
# $\beta = 1$. We drew samples in that way and fitted them as before.

# %%
caption = "Bias under the right and the wrong way of drawing samples. Bands span the load factors."
report.figure("hypothesis", study.hypothesis(), caption)
if report.is_paper:
    report.say(
        "The wrong way gives biases of the printed kind, though not the printed cells. We cannot know "
        "what the authors' program did.\n\nThe paper does not say how many samples it drew. We assume "
        f"{ASSUMED_REPLICATES:,}, and each entry that differs says how few would explain it."
    )

# %%
finish(params, report, claims, lambda: study_claims(study))

# %% [markdown]
# ## Rerun it
#
# ```
# cofail run weibull_load_sharing -p shapes "[1.5, 3]" -p sizes 10 --out my-run
# ```
#
# `cofail list weibull_load_sharing` explains every parameter.
#
# ## Your own data
#
# ```
# cofail run weibull_load_sharing -f params/weibull_load_sharing/own_data.yaml --out my-run
# ```
#
# A data file has a row for each pair: both units' times, and whether each had failed by then. In
# Python, `cf.read_pairs(path)` reads it. For a report on your records alone, use `cofail fit`.
#
# The paper's model is fitted with $\phi$ free and with $\phi = 1$, and a likelihood-ratio test compares
# the two. Two rivals are fitted as well. Freund's lets the units differ but not wear, and Marshall and
# Olkin's has a common shock in place of a shared load.

# %%
records = example_or_own(params)

# %% tags=["lesson"]
fits = {
    "Weibull load sharing": cf.fit_weibull_load_sharing(**records),
    "independent Weibull": cf.fit_weibull_load_sharing(**records, load=1),
    "Freund": cf.fit_freund(**records),
    "Marshall-Olkin": cf.fit_marshall_olkin(**records),
}

# %%
own = OwnData(params, fits)
report.say(own.overview())
own.show_fits(report)

# %% [markdown]
# ## Beyond the paper: more than two units
#
# *This section is ours, not the authors'.*
#
# Let $n$ units share the load, of which $k$ must work. While $m$ survive, each ages $\phi_m$ times as
# fast. All survivors are always equally old, so they fail in the order of their unloaded lives
# $X_{(1)} < X_{(2)} < \dots$, and the group lasts
#
# $$ T = \sum_{j=1}^{n-k+1} \frac{X_{(j)} - X_{(j-1)}}{\phi_{n-j+1}} $$
#
# With exponential units this is a sum of exponential stages, which we evaluate exactly. With Weibull
# units its law is computed on a grid, with an estimate of the error.

# %% tags=["lesson"]
k, n = params.group_k, params.group_n
paces = params.group_loads or [n / m for m in range(n, k - 1, -1)]
units = [cf.Weibull(shape=shape, scale=1 / params.rate) for shape in params.shapes]
sharing = [cf.LoadSharing(k=k, n=n, unit=unit, loads=paces) for unit in units]
apart = [cf.KOutOfN(k=k, n=n, unit=unit) for unit in units]

# %%
ours = Extension(params, sharing, apart)
report.say(ours.text())
report.figure(
    "overstatement",
    ours.overstatement(),
    "What assuming independence promises, and what the group delivers.",
)
report.table("group", ours.table(), "The group with and without load sharing.")
