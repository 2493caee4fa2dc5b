"""For plugins that add commands: the options, output and error handling of the built-in ones."""

from ratewell._cli.console import say
from ratewell._cli.options import DistrictName, command, input_source, pairs
from ratewell._cli.output import Output
from ratewell._cli.runs import report_rejects, running

__all__ = [
    "DistrictName",
    "Output",
    "command",
    "input_source",
    "pairs",
    "report_rejects",
    "running",
    "say",
]
