from ratewell._cli.command import command as command
from ratewell._cli.console import INTERRUPTED as INTERRUPTED
from ratewell._cli.console import NOTHING_DONE as NOTHING_DONE
