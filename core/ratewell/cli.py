"""For plugins that add commands: the options, output and error handling of the built-in ones."""

from ratewell._records.display import printable
from ratewell_commands.command import command
from ratewell_commands.console import grid, say
from ratewell_commands.options import Accounts, DistrictName, Rejects
from ratewell_commands.output import Output
from ratewell_commands.reading_options import ReadingsFile, code_pairs, input_source, pairs
from ratewell_commands.run_summary import report_rejects, running
from ratewell_text.option_words import option_words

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
