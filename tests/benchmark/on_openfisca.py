"""Rowland's 2024 single-family tariff on OpenFisca-Core with pandas, tuned, as a yardstick.

It has numpy look-ups and categorical columns. It checks no input and keeps money in float32.
"""

import sys

import numpy as np
import pandas as pd
from openfisca_core.entities import build_entity
from openfisca_core.parameters import ParameterNode
from openfisca_core.periods import DateUnit
from openfisca_core.simulations import SimulationBuilder
from openfisca_core.taxbenefitsystems import TaxBenefitSystem
from openfisca_core.variables import Variable

SINCE, MONTH = "2024-01-01", "2024-03"
SERVICE = {"5/8": 46.40, "3/4": 46.40, "1": 46.40, "1.5": 212.93, "2": 337.83}
TIERS = [(0, 3.41), (8, 3.84), (15, 4.99)]

Account = build_entity("account", "accounts", "An account", is_person=True)


class usage_hcf(Variable):
    value_type = float
    entity = Account
    definition_period = DateUnit.MONTH


class meter(Variable):
    value_type = int
    entity = Account
    definition_period = DateUnit.MONTH


class total(Variable):
    value_type = float
    entity = Account
    definition_period = DateUnit.MONTH

    def formula(account, period, parameters):
        rates = parameters(period)
        service = np.array([rates.service[f"size_{at}"] for at in range(len(SERVICE))])
        return service[account("meter", period)] + rates.tiers.calc(account("usage_hcf", period))


def main(source, destination):
    system = TaxBenefitSystem([Account])
    system.add_variables(usage_hcf, meter, total)
    brackets = [{"threshold": {SINCE: start}, "rate": {SINCE: rate}} for start, rate in TIERS]
    service = {f"size_{at}": {"values": {SINCE: fee}} for at, fee in enumerate(SERVICE.values())}
    system.parameters = ParameterNode(
        "", data={"service": service, "tiers": {"brackets": brackets}}
    )
    types = dict.fromkeys(["period_start", "period_end", "customer_class"], "category")
    types |= {"account": str, "meter_size": pd.CategoricalDtype(list(SERVICE))}
    rows = pd.read_csv(source, dtype=types)
    simulation = SimulationBuilder().build_default_simulation(system, len(rows))
    simulation.set_input("usage_hcf", MONTH, rows["usage_hcf"].to_numpy())
    simulation.set_input("meter", MONTH, rows["meter_size"].cat.codes.to_numpy())
    rows["total"] = simulation.calculate("total", MONTH).round(2)
    columns = ["account", "period_start", "period_end", "customer_class", "usage_hcf", "total"]
    rows[columns].to_csv(destination, index=False)


if __name__ == "__main__":
    main(*sys.argv[1:])
