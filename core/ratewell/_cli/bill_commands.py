from ratewell._cli.run_commands import bill as bill
from ratewell._cli.run_commands import explain as explain
