"""A unit and a kinetic model of one's own. Use them with `--plugin my_models.py`."""

from flocsheet.extend import Endogenous, Quantity, Unit


class SandFilter(Unit):
    """Catches a share of the solids, and sends them out in its backwash."""

    type = "sand_filter"
    ports = ("filtrate", "backwash")
    quantities = (
        Quantity("capture", "", "Share of the solids caught", 0.8, "illustrative", upper=1),
        Quantity("backwash_ratio", "", "Backwash / feed", 0.03, "illustrative", positive=True),
        Quantity("solids_caught", "kg/d", "Solids in the backwash", headline=True),
    )

    def build(self, b):
        feed, capture, wash = b.inlet, b.input("capture"), b.input("backwash_ratio")
        filtrate, backwash = dict(feed.concentrations), dict(feed.concentrations)
        for component in b.reactions.components:
            if component.particulate:
                fed = feed.concentrations[component.name]
                filtrate[component.name] = fed * (1 - capture) / (1 - wash)
                backwash[component.name] = fed * capture / wash
        b.send("filtrate", feed.flow * (1 - wash), filtrate)
        b.send("backwash", feed.flow * wash, backwash)
        b.report("solids_caught", feed.flow * wash * b.reactions.composite("tss", backwash) / 1000)


class Haldane(Endogenous):
    """Growth that a strong substrate inhibits."""

    model = "haldane"
    quantities = (
        Quantity("max_growth_rate", "1/d", "Fastest growth", 3.0, "illustrative"),
        Quantity("half_saturation", "g/m3", "Half saturation", 60.0, "illustrative"),
        Quantity("inhibition", "g/m3", "Inhibition constant", 200.0, "illustrative"),
        *Endogenous.quantities,
    )

    def growth_rate(self, c, p):
        hindrance = p.half_saturation + c.substrate + c.substrate**2 / p.inhibition
        return p.max_growth_rate * c.substrate / hindrance * c.biomass
