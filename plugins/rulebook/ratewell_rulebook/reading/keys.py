"""Every key of format 1, each with the example that a message shows."""

TOP = {
    "format": "1",
    "district": '"town"',
    "title": '"Town of Example"',
    "ordinance": '"Resolution 24-3"',
    "status": '"published"',
    "effective": "2024-01-01",
    "superseded": '{ from = 2026-07-01, text = "the board has adopted newer rates" }',
    "unit": '"kgal"',
    "per": '"month"',
    "classes": '["residential", "commercial"]',
    "homes": '["residential"]',
    "price_change": '"last day"',
    "season_change": '"last day"',
    "columns": "[columns]",
    "seasons": "[seasons]",
    "meter": "[meter]",
    "winter_average": "[winter_average]",
    "charge": "[[charge]]",
    "late": "[late]",
    "fee": "[[fee]]",
    "tax_roll": "[tax_roll]",
    "example": "[[example]]",
}
SUPERSEDED = {"from": "2026-07-01", "text": '"the board has adopted newer rates"'}
COLUMN = {
    "kind": '"count"',
    "values": '["inside", "outside"]',
    "default": "1",
    "help": '"Homes on the meter"',
    "unit": '"sq ft"',
}
METER = {"unit": '"cubic_metres"', "counts_as": "220", "whole_reads": '"kgal"'}
CHARGE = {
    "code": '"base"',
    "title": '"Base charge"',
    "service": '"water"',
    "section": '"3 A"',
    "note": '"set each year by the wholesaler"',
    "when": '{ class = "residential" }',
    "unless": "{ tax_exempt = true }",
    "effective": "2025-07-01",
    "until": "2027-06-30",
    "per": '"year"',
    "by": '"meter_size"',
    "each": '"dwelling_units"',
    "price": "17.21",
    "tiers": "[{ up_to = 15, price = 2.00 }, { price = 3.10 }]",
    "bands": "[{ up_to = 2000, flat = 4.00 }, { flat = 7.50 }]",
    "percent": "5",
    "percent_off": "25",
    "credit": "10.00",
    "minimum": "25.00",
    "maximum": "80.00",
    "of": '["base", "use"]',
    "on": '"use"',
    "lesser_of": '["use", "winter_average"]',
    "minus": '"irrigation"',
    "round": '"up"',
    "round_to": "1",
    "round_per": '"day"',
    "share": "90",
    "at_most": "12",
    "at_least": "2",
    "price_per": "1000",
}
_NOT_FOR_FEES = (
    *("service", "when", "unless", "until", "per", "of", "lesser_of", "minus", "round_per"),
    *("percent", "percent_off", "credit", "minimum", "maximum"),
)
FEE = {key: example for key, example in CHARGE.items() if key not in _NOT_FOR_FEES}
FEE |= {"code": '"reconnection"', "on": '"hours"'}
TIER = {"up_to": "15", "price": "2.00", "flat": "20.00"}
RANGE = {"over": "300", "up_to": "5"}
WINTER_AVERAGE = {
    "section": '"5 B"',
    "winter": '"December to February"',
    "applies_from": '"April 1"',
    "lowest": "3",
    "default": "6",
    "by": '"class"',
    "each": '"dwelling_units"',
}
LATE = {
    "section": '"7"',
    "effective": "2025-07-01",
    "by": '"class"',
    "grace_days": "20",
    "due_day": "15",
    "flat": "10.00",
    "percent": "5",
    "monthly_flat": "2.00",
    "monthly_percent": "1.5",
    "whichever": '"greater"',
    "returned_payment": "25.00",
}
TAX_ROLL = {
    "section": '"9"',
    "first": '"November 1 to December 10"',
    "second": '"February 1 to April 10"',
    "when": '{ class = "residential" }',
}
EXAMPLE = {
    "name": '"A home that uses 5,000 gallons"',
    "working": '"17.21 + 3 x 2.00"',
    "input": '{ month = "2024-03", usage_gallons = 5000 }',
    "readings": '[{ month = "2024-01", usage_kgal = 4 }]',
    "total": "23.21",
    "lines": "{ base = 17.21, use = 6.00 }",
    "fee": '"reconnection"',
    "ledger": '[{ date = 2024-04-02, kind = "bill", amount = 80.00 }]',
    "as_of": "2024-05-01",
    "balance": "90.00",
    "rejected": '"meter_size"',
}

# Words that people try, where spelling alone would not lead to the key.
MEANT = {
    "rate": "price",
    "amount": "price",
    "cost": "price",
    "fee": "flat",
    "name": "code",
    "description": "title",
    "limit": "up_to",
    "to": "up_to",
    "blocks": "tiers",
    "for": "when",
    "only": "when",
    "class": "when",
    "classes": "when",
    "season": "when",
    "except": "unless",
    "cap": "at_most",
    "floor": "at_least",
    "less": "minus",
    "deduct": "minus",
    "discount": "percent_off",
    "quantity": "on",
    "months": "winter",
    "monthly": "monthly_percent",
}
