"""The classic design methods, by name."""

from __future__ import annotations

from flocsheet.library.methods import (
    eckenfelder,
    first_order,
    growth,
    han_lim,
    loading,
    nrc,
    pilot,
    supporting,
)
from flocsheet.library.methods.method import Method

METHODS: dict[str, type[Method]] = {
    each.name: each
    for each in (
        loading.OrganicLoading,
        loading.VolumetricLoading,
        loading.Bengtson,
        loading.BengtsonFoodToMass,
        loading.BengtsonDetention,
        loading.Bloodgood,
        nrc.NRC,
        nrc.NRCContactAeration,
        growth.Herbert,
        growth.ReynoldsYang,
        growth.LawrenceMcCarty,
        growth.Pipes,
        first_order.Smith,
        first_order.McKinney,
        first_order.McKinneyNoWasting,
        first_order.ContactStabilization,
        pilot.StackConway,
        pilot.Busch,
        pilot.MinimalSolids,
        eckenfelder.LogGrowth,
        eckenfelder.ZeroOrder,
        eckenfelder.FirstOrder,
        han_lim.MichaelisMenten,
        han_lim.Monod,
        han_lim.Eckenfelder,
        han_lim.McKinney,
        supporting.Recycle,
        supporting.Temperature,
        supporting.AirSupply,
        supporting.BengtsonAir,
    )
}
