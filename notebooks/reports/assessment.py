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
# your system, or its YAML file; an invented example if null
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
# confidence level of intervals
level = 0.95
# unit of all times, and of bare rates
time_unit = "h"

# %%
import cofail as cf
from cofail.pipeline.notebook import close, start
from cofail.reports.assessment import sections
from cofail.reports.assessment.answer import Answer
from cofail.reports.assessment.figures import Figures

params, report = start("assessment", globals())

# %%
block = params.block  # as cf.read_system gives it
apart, changes = cf.counterparts(block.lifetime)  # cf.independent, with what it changed
uncertainty = block.uncertainty(params.level) if block.sources else None
figures = Figures(params, block.lifetime, apart, changes, uncertainty)
report.answer(str(Answer(figures)))

# %% [markdown]
# ## Figures, and what dependence costs

# %%
sections.show_figures(report, figures)

# %% [markdown]
# ## Which causes dominate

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
report.say(sections.assumptions(figures))
close(params, report)
