"""One fully given design for each classic method, in JSON units. The numbers are illustrative."""

FEED = {"flow": 1e4, "influent_substrate": 200}
BOD = {"flow": 1e4, "influent_bod": 200}
SLUDGE = {"mlvss": 2400, "underflow_solids": 8000}
LIQUOR = {"mlss": 3000, "underflow_solids": 9000}
MONOD = {"max_growth_rate": 5, "half_saturation": 60, "growth_yield": 0.6}
DUTY = {**FEED, "effluent_substrate": 4}
LOADING = {**BOD, **SLUDGE, "volatile_fraction": 0.8}
MCKINNEY = {**DUTY, "decay_rate": 0.2, "recycle_ratio": 0.8, "influent_inert_solids": 20}
ONCE = {**FEED, "effluent_substrate": 20, "growth_yield": 0.6, "decay_rate": 0.7}

DESIGNS = {
    "organic-loading": {**LOADING, "food_to_mass": 0.3},
    "volumetric-loading": {**LOADING, "volumetric_loading": 0.6},
    "bengtson": {**LOADING, "volumetric_loading": 0.6, "srt": 8},
    "bengtson-food-to-mass": {**LOADING, "food_to_mass": 0.3, "srt": 8},
    "bengtson-detention": {**LOADING, "hrt": 0.3, "srt": 8},
    "bloodgood": {"flow": 1e4, "mlss": 2500, "svi": 120, "detention": 0.2},
    "nrc": {**BOD, **LIQUOR, "effluent_bod": 20},
    "nrc-contact-aeration": {**BOD, "effluent_bod": 20, "plate_area": 1e5},
    "herbert": {**DUTY, **SLUDGE, **MONOD},
    "reynolds-yang": {**DUTY, **SLUDGE, "growth_yield": 0.6, "decay_rate": 0.1, "srt": 8},
    "lawrence-mccarty": {**DUTY, **SLUDGE, **MONOD, "decay_rate": 0.1},
    "pipes": {
        **FEED,
        **SLUDGE,
        **MONOD,
        "effluent_substrate": 12,
        "short_circuit": 0.06,
        "dead_fraction": 0.2,
        "effluent_solids": 15,
    },
    "smith": {**DUTY, **LIQUOR},
    "mckinney": {**MCKINNEY, "srt": 5},
    "mckinney-no-wasting": MCKINNEY,
    "contact-stabilization": {**DUTY, **LIQUOR},
    "stack-conway": {**BOD, **SLUDGE, "effluent_bod": 20, "waste_ratio": 0.01, "decay_rate": 0.1},
    "busch": {**DUTY, **SLUDGE, "specific_removal": 0.4, "specific_oxygen": 0.25},
    "minimal-solids": {
        **DUTY,
        "first_substrate": 60,
        "first_solids": 90,
        "mlss": 3000,
        "first_rate": 6,
        "second_rate": 0.1,
    },
    "eckenfelder-log-growth": {**DUTY, **SLUDGE, "max_growth_rate": 5, "growth_yield": 0.6},
    "eckenfelder-zero-order": {**DUTY, **SLUDGE, "max_growth_rate": 5, "growth_yield": 0.6},
    "eckenfelder-first-order": {**DUTY, **SLUDGE, "rate_constant": 0.01},
    "han-lim-michaelis-menten": {**DUTY, "rate_constant": 0.2, "biomass": 300},
    "han-lim-monod": {**ONCE, **MONOD},
    "han-lim-eckenfelder": {**ONCE, "removal_rate": 80},
    "han-lim-mckinney": {**ONCE, "removal_rate": 80},
    "recycle": {"flow": 1e4, **LIQUOR},
    "temperature": {"temperature": 12, "decay_rate": 0.1},
    "air-supply": {**BOD, "effluent_bod": 20, "oxygen_demand": 2000},
    "bengtson-air": {
        **BOD,
        "effluent_bod": 20,
        "influent_tkn": 35,
        "effluent_ammonia": 2,
        "diffuser_depth": 4,
    },
}
