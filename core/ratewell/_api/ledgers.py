from ratewell._api.runs import explain_refund as explain_refund
from ratewell._api.runs import explain_statement as explain_statement
from ratewell._api.runs import refund as refund
from ratewell._api.runs import statement as statement
