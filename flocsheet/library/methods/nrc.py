"""The National Research Council's fits to the records of working plants."""

from __future__ import annotations

from collections.abc import Iterable

from flocsheet.library.methods import balances
from flocsheet.library.methods.glossary import altered, positive
from flocsheet.library.methods.loading import table_iii
from flocsheet.library.methods.method import Method, Sheet, Span

# The library's one import from units: eq. 20 is the tank's own equation, and is written once.
from flocsheet.units.contact_aeration_tank import DENSEST_PACKING, plate_removal

_PLATES = "Graves and Yu, chapter 3, section 3: plates 1.5 in apart"


class NRC(Method):
    """Diffused-air activated sludge."""

    name = "nrc"
    citation = "Graves and Yu, eqs. 14-19"
    aims = ("hrt", "effluent_bod")
    holds = ("effluent_bod", "mlss", "underflow_solids")

    def equations(self, b: Sheet) -> None:
        hrt, mlss, bod = b.input("hrt"), b.input("mlss"), b.input("influent_bod")
        detention = balances.tank(b, hrt, balances.recycle(b, "mlss", mlss)[0])
        duty = 1000 * bod / (mlss * hrt) / (24 * detention)  # lb/d per 1000 lb and hour
        balances.treated(b, bod * (1 - 1 / (1 + 0.03 * duty**0.42)), of="bod")
        b.report("volumetric_loading", bod / hrt / 1000)

    def spans(self) -> Iterable[Span]:
        yield table_iii("conventional")[1]  # the fit is of conventional plants


class NRCContactAeration(Method):
    """A film on submerged plates."""

    name = "nrc-contact-aeration"
    citation = "Graves and Yu, eqs. 20-23"
    quantities = (
        *Method.quantities,
        altered("recycle_ratio", 0.0, "no return sludge"),
        positive("plate_area", "m2", "Wetted plate area", 1e4, settles="plates"),
        positive(
            "packing",
            "m2/m3",
            "Plate area / volume",
            40,
            default=DENSEST_PACKING,
            source=_PLATES,
            settles="plates",
        ),
    )
    aims = ("hrt", "effluent_bod")
    holds = ("effluent_bod", "packing")

    def equations(self, b: Sheet) -> None:
        hrt, flow, bod = b.input("hrt"), b.input("flow"), b.input("influent_bod")
        detention = balances.tank(b, hrt, b.input("recycle_ratio"))
        area = b.either("packing", "plate_area", hrt * flow)
        removal = plate_removal(flow * bod / 1000, area, detention)
        balances.treated(b, bod * (1 - removal), of="bod")

    def spans(self) -> Iterable[Span]:
        yield Span("packing", 0, round(DENSEST_PACKING, 1), "m2/m3", _PLATES)
