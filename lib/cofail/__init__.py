"""Reliability of redundant systems whose units do not fail independently."""

from cofail.estimation.competing_risks import CompetingRisksFit, fit_competing_risks, fit_failures
from cofail.estimation.correction import RegressionCorrection
from cofail.estimation.exponential_pairs import fit_freund, fit_marshall_olkin
from cofail.estimation.fit import Fit, Status, rank_by_aic
from cofail.estimation.goodness import Goodness, goodness_of_fit
from cofail.estimation.load_sharing import LoadTest, fit_weibull_load_sharing, load_sharing_test
from cofail.estimation.load_sharing_groups import GroupFit, fit_load_sharing_groups
from cofail.estimation.nonparametric import aalen_johansen, kaplan_meier
from cofail.estimation.populations import Populations, fit_populations
from cofail.estimation.provenance import DataWarning
from cofail.estimation.rivals import rival_fits
from cofail.estimation.shock_fit import ShockFit
from cofail.estimation.shocks import ShockCountWarning, fit_cumulative_shock
from cofail.estimation.trend import Trend, trend_test
from cofail.estimation.uncertainty import Uncertainty
from cofail.inputs.block import Block
from cofail.inputs.kinds import read_records
from cofail.inputs.open_psa import read_open_psa, read_open_psa_trees
from cofail.inputs.records import read_failures, read_groups, read_pairs, read_shocks
from cofail.inputs.systems import build_system, read_system
from cofail.inputs.text import InputError
from cofail.models.age_replacement import AgeReplacement, best_renewal_age
from cofail.models.basic import Exponential, FromHazard, Weibull
from cofail.models.common_cause import (
    AlphaFactor,
    BetaFactor,
    CommonCauseGroup,
    MultinomialFailureRate,
    MultipleGreekLetter,
    trains_failure_probability,
)
from cofail.models.competing_risks import CompetingRisks, Risks
from cofail.models.dependent_risks import CommonShockRisks, CopulaRisks
from cofail.models.efficiency import total_efficiency
from cofail.models.lifetime import Lifetime
from cofail.models.load_sharing import LoadSharing
from cofail.models.lognormal import Lognormal
from cofail.models.maintenance import (
    MaintenanceInterval,
    failure_rates,
    longest_interval,
    rate_floor,
)
from cofail.models.pairs import Freund, GeneralMarshallOlkin, MarshallOlkin, Pair
from cofail.models.parts import Member, Part
from cofail.models.renewal import Renewal, renewal_cost_rate, renewal_for_cap, renewal_for_cost
from cofail.models.repair_policy import RepairPlan, best_repairs
from cofail.models.scipy_block import as_lifetime
from cofail.models.shock_lifetime import ShockLifetime
from cofail.models.shocks import BinomialFailureRate, CumulativeShock, ShockModel
from cofail.models.standby import Standby
from cofail.models.structures import KOutOfN, Parallel, Series
from cofail.models.unavailable import OnDemand, Unavailable
from cofail.models.weibull_pair import WeibullLoadSharing
from cofail.numerics.errors import AccuracyWarning, AssumptionWarning, ConvergenceError
from cofail.studies.load_sharing import load_sharing_study
from cofail.studies.runner import Runner
from cofail.studies.shock_stages import two_stage_study
from cofail.studies.shocks import shock_study
from cofail.systems.channels import Channels
from cofail.systems.common_cause import common_cause_parts
from cofail.systems.compiled import unavailability
from cofail.systems.cut_sets import count_cut_sets, cut_sets
from cofail.systems.diagram import TooLargeError
from cofail.systems.fault_tree import FaultTree, Gate
from cofail.systems.importance import importance
from cofail.systems.independence import counterparts, independent
from cofail.systems.mission import (
    average_failure_frequency,
    average_unavailability,
    common_cause_share,
    failure_frequency,
    sawtooth,
    sil_band,
)
from cofail.systems.network import Network
from cofail.systems.proof_interval import ProofInterval, longest_test_interval
from cofail.systems.repaired import Repaired
from cofail.systems.staggering import Staggering, staggering_gain
from cofail.systems.tested import Tested

__version__ = "0.2.0"

__all__ = [
    "AccuracyWarning",
    "AgeReplacement",
    "AlphaFactor",
    "AssumptionWarning",
    "BetaFactor",
    "BinomialFailureRate",
    "Block",
    "Channels",
    "CommonCauseGroup",
    "CommonShockRisks",
    "CompetingRisks",
    "CompetingRisksFit",
    "ConvergenceError",
    "CopulaRisks",
    "CumulativeShock",
    "DataWarning",
    "Exponential",
    "FaultTree",
    "Fit",
    "Freund",
    "FromHazard",
    "Gate",
    "GeneralMarshallOlkin",
    "Goodness",
    "GroupFit",
    "InputError",
    "KOutOfN",
    "Lifetime",
    "LoadSharing",
    "LoadTest",
    "Lognormal",
    "MaintenanceInterval",
    "MarshallOlkin",
    "Member",
    "MultinomialFailureRate",
    "MultipleGreekLetter",
    "Network",
    "OnDemand",
    "Pair",
    "Parallel",
    "Part",
    "Populations",
    "ProofInterval",
    "RegressionCorrection",
    "Renewal",
    "RepairPlan",
    "Repaired",
    "Risks",
    "Runner",
    "Series",
    "ShockCountWarning",
    "ShockFit",
    "ShockLifetime",
    "ShockModel",
    "Staggering",
    "Standby",
    "Status",
    "Tested",
    "TooLargeError",
    "Trend",
    "Unavailable",
    "Uncertainty",
    "Weibull",
    "WeibullLoadSharing",
    "aalen_johansen",
    "as_lifetime",
    "average_failure_frequency",
    "average_unavailability",
    "best_renewal_age",
    "best_repairs",
    "build_system",
    "common_cause_parts",
    "common_cause_share",
    "count_cut_sets",
    "counterparts",
    "cut_sets",
    "failure_frequency",
    "failure_rates",
    "fit_competing_risks",
    "fit_cumulative_shock",
    "fit_failures",
    "fit_freund",
    "fit_load_sharing_groups",
    "fit_marshall_olkin",
    "fit_populations",
    "fit_weibull_load_sharing",
    "goodness_of_fit",
    "importance",
    "independent",
    "kaplan_meier",
    "load_sharing_study",
    "load_sharing_test",
    "longest_interval",
    "longest_test_interval",
    "rank_by_aic",
    "rate_floor",
    "read_failures",
    "read_groups",
    "read_open_psa",
    "read_open_psa_trees",
    "read_pairs",
    "read_records",
    "read_shocks",
    "read_system",
    "renewal_cost_rate",
    "renewal_for_cap",
    "renewal_for_cost",
    "rival_fits",
    "sawtooth",
    "shock_study",
    "sil_band",
    "staggering_gain",
    "total_efficiency",
    "trains_failure_probability",
    "trend_test",
    "two_stage_study",
    "unavailability",
]
