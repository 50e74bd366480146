"""The kinds of data file: times and causes, paired lives, groups, and failures per shock."""

from cofail.inputs.records.failures import read_failures
from cofail.inputs.records.groups import read_groups
from cofail.inputs.records.pairs import read_pairs
from cofail.inputs.records.shocks import read_shocks
from cofail.inputs.tables.sheet import FilePath

__all__ = ["FilePath", "read_failures", "read_groups", "read_pairs", "read_shocks"]
