from ratewell._cli.run_commands import refund as refund
from ratewell._cli.run_commands import statement as statement
