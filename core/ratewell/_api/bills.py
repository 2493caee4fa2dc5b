from ratewell._api.runs import bill as bill
from ratewell._api.runs import explain as explain
