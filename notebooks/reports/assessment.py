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
# your system, its YAML file or its Open-PSA files; an example if null
system = None
# the time that it must last; the long run, or any, if null
mission = None
# time between overhauls; none if null
interval = None
# the highest failure rate allowed
target_rate = None
# the least MTBF, in place of that
target_mtbf = None
# the figure that the target is for, such as pre_effective (1/MTBF)
target_measure = None
# with tests, repairs or demands: the highest mean unavailability
target_unavailability = None
# the highest chance of being down at any moment of the mission
target_probability = None
# whether like blocks of one name are copies, or one shared part
repeated_names = None
# Open-PSA: the unit, such as days, of times and rates that declare none
bare_unit = None
# Open-PSA: whether to convert units that enter the file's own arithmetic
convert_units = None
# Open-PSA: what the second numbers of a histogram's bins are
histograms = None
# Open-PSA: the top gate or tree; a table of all if null
top = None
# Open-PSA: groups to replace by name, each as an at_shock group
shock_groups = None
# confidence level of intervals
level = 0.95
# unit of all times, and of bare rates
time_unit = "h"

# %%
from cofail.notebook import close, start
from cofail.reports.assessment import assess, assumptions_of, sections, show_tests, show_trees

params, report = start("assessment", globals(), title="Assessment of {}")

# %%
if params.trees:  # Open-PSA files with several top gates
    show_trees(report, params)
else:
    figures, answer = assess(params)  # under the worst reading of all that was left open
    report.answer(answer)

    with report.section("What was left open"):
        sections.show_readings(report, figures)
    with report.section("Figures, and what dependence costs" if figures.changes else "Figures"):
        sections.show_figures(report, figures)
    with report.section("What to improve first"):
        sections.show_causes(report, figures)
    with report.section("Tests"):
        show_tests(report, figures)
    with report.section("The system"):
        sections.show_blocks(report, figures.block, params.time_unit)
    with report.section("The data behind it"):
        sections.show_data(report, figures)
    with report.section("Assumptions"):
        report.say(assumptions_of(figures))

# %%
close(params, report)
