"""The contact-aeration tank: a film on fixed plates (Graves and Yu, eq. 20)."""

from __future__ import annotations

from collections.abc import Iterable

from flocsheet.flowsheet.builder import UnitBuilder
from flocsheet.flowsheet.errors import InputError
from flocsheet.flowsheet.kinetics import Row
from flocsheet.flowsheet.measures import convert
from flocsheet.flowsheet.part import Readings
from flocsheet.flowsheet.quantity import ILLUSTRATIVE, Quantity
from flocsheet.flowsheet.smooth import TINY, Expr, power
from flocsheet.flowsheet.stream import Stream
from flocsheet.units.aeration_tank import AerationTank

# Plates 1.5 in apart, wetted on both faces, as Graves and Yu describe them.
DENSEST_PACKING = 2 / convert(1.5 / 12, "ft", "m")


def plate_removal(bod_load: Expr, plate_area: Expr, detention: Expr) -> Expr:
    """The share of BOD removed, by the NRC fit. Arguments are in kg/d, m2 and d."""
    pounds_a_day = convert(1, "kg", "lb") * bod_load
    contact = convert(1, "m2", "ft2") / 1000 * plate_area * 24 * detention
    return 1 / (1 + 0.248 * power(pounds_a_day / (contact + TINY), 0.746))


class ContactAerationTank(AerationTank):
    """The fit accounts for all removal, so the plant's suspended-growth rates do not run here."""

    type = "contact_aeration_tank"
    options = ()
    start_hrt = 0.1
    quantities = (
        *AerationTank.quantities,
        Quantity(
            "plate_area", "m2", "Wetted plate area", settles="plates", built=True, headline=True
        ),
        Quantity("packing", "m2/m3", "Plate area / volume", settles="plates", headline=True),
        Quantity(
            "removal", "", "Share of the substrate removed", upper=1, settles="size", headline=True
        ),
        Quantity("film_age", "d", "Mean age of the film when it sloughs", 10.0, ILLUSTRATIVE),
    )

    def reaction(self, b: UnitBuilder, feed: Stream, concentrations: Row, volume: Expr) -> Row:
        kinetics = b.reactions.kinetics
        row = kinetics.film_row(b.reactions.p, b.input("film_age"))
        substrate = kinetics.with_role("substrate")
        if row is None or substrate is None:
            raise InputError(
                f"{b.name}: a contact-aeration tank cannot run on '{kinetics.model}'. Its "
                "equation is a fit of BOD removal alone, and says nothing of that model's other "
                'components. Use model = "monod", or an aeration tank.'
            )
        area = b.either("packing", "plate_area", volume, start=DENSEST_PACKING / 2)
        load = feed.load(substrate.name)
        bod_load = b.reactions.composite("bod", {substrate.name: load}) / 1000
        removal = b.report("removal", plate_removal(bod_load, area, volume / (feed.flow + TINY)))
        b.limit("packing", at_most=DENSEST_PACKING)
        b.install("plates", area=area)
        return b.produce({name: coefficient * removal * load for name, coefficient in row.items()})

    def review(self, readings: Readings) -> Iterable[str]:
        yield from super().review(readings)
        if readings["removal"] < 0.5:
            yield (
                f"{readings.name}.removal is {readings['removal']:.2f}: far below that of the "
                "working plants that the equation was fitted to."
            )
