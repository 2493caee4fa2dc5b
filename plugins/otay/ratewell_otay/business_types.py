"""The ways in which people write the businesses of 53.11 C. Their strengths are in the rates."""

_SPELLINGS = {
    "car_wash": "car washes; auto wash",
    "office": """offices; general office; general offices; office building; office buildings;
        general office and buildings""",
    "barber_or_beauty_shop": """barber; barber shop; barber shops; beauty shop; beauty shops;
        beauty salon; beauty parlor; hair salon; salon; barber and beauty shop;
        barber and beauty shops; barber & beauty shops""",
    "retail_store": """retail; retail stores; retail shop; department store; department stores;
        department, retail stores and general commercial""",
    "hospital": "hospitals; hospitals and convalescent homes",
    "convalescent_home": """convalescent; convalescent homes; convalescent hospital; nursing home;
        skilled nursing""",
    "laundromat": """laundromats; public laundromat; public laundromats; coin laundry;
        self-service laundry; public laundromats and dry cleaners""",
    "dry_cleaner": "dry cleaners; dry cleaning",
    "professional_office": "professional offices; professional office or office building",
    "warehouse": "warehouses",
    "bar_without_dining": """bars without dining; bar without dining facilities;
        bars without dining facilities; bar without food; bar no food; bar no dining""",
    "church": "churches; place of worship; mosque; synagogue; temple",
    "school": """schools; elementary school; middle school; junior high; junior high school;
        high school; college; colleges; university;
        schools (elementary, junior & high schools, colleges)""",
    "hotel_without_dining": """hotels without dining; hotel no dining; motel without dining;
        hotel without dining facilities; hotels without dining facilities;
        hotel without dining facilities or cooking facilities;
        hotels without dining facilities or cooking facilities""",
    "auto_repair_or_sales": """auto repair; auto repair shop; auto shop; auto sales;
        auto sales shop; auto dealer; car dealer; car dealership; car repair; auto repair/sales;
        auto repair/sales shop; auto repair/sales shop and service station""",
    "service_station": "service stations; gas station; filling station; auto service station",
    "shopping_center": "shopping centers; shopping centre; shopping mall; mall; strip mall",
    "bakery": "bakeries; bakery with deli; bakery/deli; bakery or bakery with deli",
    "hotel_with_dining": """hotels with dining; hotel with dining facilities; motel with dining;
        hotels with dining facilities; hotel with restaurant""",
    "restaurant": "restaurants; diner; cafe; café; fast food; restaurants and bars with food",
    "bar_with_food": "bars with food; bar with dining; bar with dining facilities; bar and grill",
    "grocery_with_butcher_or_bakery": """grocery with butcher; grocery with bakery;
        grocery store with butcher; grocery store with bakery; grocery with butcher and bakery;
        grocery store with butcher or bakery; supermarket with butcher; supermarket with bakery;
        grocery store with onsite butcher and/or bakery;
        grocery stores with onsite butcher and/or bakery""",
}
SYNONYMS = {
    spelling.strip(): name
    for name, spellings in _SPELLINGS.items()
    for spelling in spellings.split(";")
}

_HOTELS = "hotel_with_dining or hotel_without_dining"
_BARS = "bar_with_food or bar_without_dining"
_GROCERS = "grocery_with_butcher_or_bakery if it has either"
UNDECIDED = {
    **dict.fromkeys(("hotel", "motel"), _HOTELS),
    **dict.fromkeys(("bar", "pub", "tavern"), _BARS),
    **dict.fromkeys(("grocery", "grocery store", "supermarket"), _GROCERS),
}
"""Names that are too short to settle the strength, with what to write in their place."""
