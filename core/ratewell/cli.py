"""For plugins that add commands: the options, output and error handling of the built-in ones."""

from ratewell._cli.command import command
from ratewell._cli.console import grid, printable, say
from ratewell._cli.options import Accounts, DistrictName, ReadingsFile, Rejects, input_source, pairs
from ratewell._cli.output import Output
from ratewell._cli.reading_options import code_pairs
from ratewell._cli.runs import report_rejects, running
from ratewell._inputs.option_words import option_words

__all__ = [
    "Accounts",
    "DistrictName",
    "Output",
    "ReadingsFile",
    "Rejects",
    "code_pairs",
    "command",
    "grid",
    "input_source",
    "option_words",
    "pairs",
    "printable",
    "report_rejects",
    "running",
    "say",
]
