# ---
# jupyter:
#   jupytext:
#     formats: ipynb,py:percent
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% tags=["parameters"]
# your CSV, TSV or workbook file; a synthetic example if null
data = None
# causes, pairs, groups or shocks; from the columns if null
kind = None
# our column names, mapped to the headings in your file
columns = None
# headings of columns that have no bearing on the fit
ignore = None
# unit of the times; from the file if null
time_unit = None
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
# causes: the law to report, for all or by cause; chosen by AIC if null
family = None
# hold the shape at this known value
shape = None
# an asset's rows: running_total, between_failures, snapshots, outages or no
repeats = None
# how the ages are rounded: up, down, nearest, inspected or no
rounded = None
# an age at which to give the reliability, such as 5000 or 2 years
age = None
# groups and shocks: units in a group, unless the file says
units = None
# pairs and groups: true if each time counts from the failure before
gaps = None
# pairs and groups: time between inspections; 0 if ties are shocks
resolution = None
# groups and shocks: how many must work
needed = 1
# shocks: whether the file lists the shocks that failed nothing
zeros_recorded = True
# shocks: their true number if zeros are missing; estimated if null
shocks = None
# shocks: hold the chance that the first one fails a unit at this value
fixed_p = None
# shocks: their rate, such as 12 per year; lives count shocks if null
shock_rate = None
# shocks: how long the records were kept, which gives their rate
observed_for = None
# costs of a failure, in planned renewals
cost_ratios = [2, 5, 10, 20, 100]
# confidence level of intervals and bands
level = 0.95
# seed of the test of fit
seed = 0

# %%
import cofail as cf
from cofail.notebook import close, show_reading, start
from cofail.reports.field_data import findings_of, records_of

params, report = start("field_data", globals(), title="What {} shows")

# %%
records = records_of(params)
fits = cf.rival_fits(records, **params.fit_options)
found = findings_of(params, records, fits, **params.case_options)
goodness = cf.goodness_of_fit(found.fit, seed=params.seed)
found.show_answer(report, goodness)

# %% [markdown]
# ## How the file was read

# %%
show_reading(report, records, "reading")

# %% [markdown]
# ## Which model, and how well it fits

# %%
found.show_models(report, goodness)

# %% [markdown]
# ## What follows

# %%
found.show_consequences(report, params.cost_ratios)

# %% [markdown]
# ## Estimates

# %%
found.show_estimates(report)

# %% [markdown]
# ## Use it in a system
#
# Paste this block into a system description for `cofail assess`. It holds the estimates alone. To
# carry their uncertainty into the system's figures, use a `fitted:` block that names the file.

# %%
found.show_block(report)

# %% [markdown]
# ## Assumptions

# %%
found.show_assumptions(report)
close(params, report)
