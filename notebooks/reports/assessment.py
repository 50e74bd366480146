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
# # Assessment of a system

# %% tags=["parameters"]
# your system, its YAML file or its Open-PSA files; an example if null
system = None
# the time that it must last; the interval, or else a year, if null
mission = None
# time between overhauls; none if null
interval = None
# the highest failure rate allowed
target_rate = None
# the least MTBF, in place of that
target_mtbf = None
# which rate target_rate applies to; by default 1/MTBF
target_measure = "pre_effective"
# with tests, repairs or demands: the highest mean unavailability
target_unavailability = None
# Open-PSA: the top gate, if several could be
top = None
# Open-PSA: groups to replace by name, each as an at_shock group
shock_groups = None
# confidence level of intervals
level = 0.95
# unit of all times, and of bare rates
time_unit = "h"

# %%
import cofail as cf
from cofail.pipeline.notebook import close, start
from cofail.reports.assessment import sections
from cofail.reports.assessment.assumptions import assumptions
from cofail.reports.assessment.kinds import assess

params, report = start("assessment", globals())

# %%
block = params.block  # as cf.read_system gives it
apart, changes = cf.counterparts(block.lifetime)  # cf.independent, with what it changed
uncertainty = block.uncertainty(params.level) if block.sources else None
figures, answer = assess(params, apart, changes, uncertainty)
report.answer(answer)

# %% [markdown]
# ## Figures, and what dependence costs

# %%
sections.show_figures(report, figures)

# %% [markdown]
# ## What to improve first

# %%
sections.show_causes(report, figures)

# %% [markdown]
# ## The system

# %%
sections.show_blocks(report, block, params.time_unit)

# %% [markdown]
# ## The data behind it

# %%
sections.show_data(report, figures)

# %% [markdown]
# ## Assumptions

# %%
report.say(assumptions(figures))
close(params, report)
