"""The kinds of data file: times and causes, paired lives, groups, and failures per shock."""

from cofail.inputs.failure_records import read_failures
from cofail.inputs.group_records import read_groups
from cofail.inputs.pair_records import read_pairs
from cofail.inputs.sheet import FilePath
from cofail.inputs.shock_records import read_shocks

__all__ = ["FilePath", "read_failures", "read_groups", "read_pairs", "read_shocks"]
