"""One package for each paper: its parameters, its exhibits, and its claims as printed."""

import importlib
from dataclasses import dataclass
from functools import cache
from typing import Any

from cofail import paths
from cofail.inputs.parameters import Parameters
from cofail.inputs.yaml_text import load_yaml


@dataclass(frozen=True)
class Paper:
    """``picture`` is the figure that stands for the paper on the front page."""

    title: str
    authors: str
    question: str
    connection: str
    picture: str


PAPERS = {
    "competing_risks": Paper(
        "Competing risks with dependent units",
        "Park, Park, Bae and Ahn (2017)",
        "How does the life that a cause would allow by itself differ from the lives that it is "
        "seen to end?",
        "It brings in the two ways in which units depend on each other: a common shock and a "
        "shared load.",
        "net-and-crude-marshall-olkin",
    ),
    "weibull_load_sharing": Paper(
        "Weibull load sharing",
        "Yoon, Kim and Park",
        "How well can the reliability of a pair be estimated when the survivor ages faster?",
        "It takes the shared load from constant rates to units that wear out, and fits it to data.",
        "overstatement",
    ),
    "failure_rates": Paper(
        "Failure rates under periodic maintenance",
        "Cho (2015)",
        "Which single failure rate should stand for a redundant system that is maintained?",
        "The paper assumes independent units. Our library lets it turn any of the other models "
        "into a rate and a maintenance interval.",
        "figure-5",
    ),
    "multistate_efficiency": Paper(
        "Efficiency of a multi-state k-out-of-n system",
        "Kim, Nam and Cha (2013)",
        "How much does a system deliver as its units fail, and which failure should be repaired?",
        "It extends mean life to output, for independent units. Our library lets each unit be "
        "any of the other papers' models.",
        "best-repair-map",
    ),
    "cumulative_shocks": Paper(
        "Cumulative common-cause shocks",
        "Lim",
        "What does a constant common-cause model miss when each shock leaves damage behind?",
        "It lets the common shock grow more dangerous; in calendar time it is a block like any "
        "other.",
        "figure-6",
    ),
}


def schema(name: str) -> type[Parameters]:
    return importlib.import_module(f"cofail.papers.{name}.parameters").Schema


@cache
def published(name: str) -> Any:
    """Printed values, as text so that their digits are kept. They are only ever compared with."""
    return load_yaml(paths.PUBLISHED / f"{name}.yaml")
