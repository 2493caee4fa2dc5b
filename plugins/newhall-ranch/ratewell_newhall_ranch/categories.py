"""The packaged user categories and their units of usage (2.26, 2.27)."""

SINGLE_FAMILY = "single_family"
CONDOMINIUM = "condominium"
APARTMENT = "apartment"
RESIDENTIAL = (SINGLE_FAMILY, CONDOMINIUM, APARTMENT, "mobile_home")
SEVERAL_USES = "several_uses"

BY_FLOOR_AREA = {
    "store": "Store",
    "supermarket": "Supermarket",
    "shopping_center": "Shopping center",
    "regional_mall": "Regional mall",
    "office": "Office building",
    "medical": "Medical building or clinic",
    "restaurant": "Restaurant",
    "theatre": "Theatre",
    "car_wash_tunnel": "Tunnel car wash without recycling",
    "car_wash_recycling": "Car wash that recycles its water",
    "car_wash_wand": "Wand car wash",
    "bank": "Bank",
    "service_shop": "Service shop",
    "kennel": "Kennel",
}

CLASSES = {
    SINGLE_FAMILY: "Single-family home; units are dwellings",
    CONDOMINIUM: "Condominium; units are dwellings",
    APARTMENT: "Multi-unit residential building; units are dwellings",
    "mobile_home": "Mobile home park; units are spaces",
    "hotel": "Hotel; units are rooms",
    **{name: f"{title}; units are 1,000 sq ft" for name, title in BY_FLOOR_AREA.items()},
}

SYNONYMS = {
    "sfr": SINGLE_FAMILY,
    "single_family_home": SINGLE_FAMILY,
    "single_family_residential": SINGLE_FAMILY,
    "condo": CONDOMINIUM,
    "apartments": APARTMENT,
    "mobile_home_park": "mobile_home",
    "theater": "theatre",
    "shopping_centre": "shopping_center",
}
