"""The degrees-of-freedom check: is too much given, or too little, and which quantities?"""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from flocsheet.flowsheet.assembly import Assembly
from flocsheet.flowsheet.errors import InputError, listed

_MOST_NAMED = 6


def check_count(assembly: Assembly) -> None:
    """Each input left out must be made up for by one given output."""
    surplus = len(assembly.targets) - len(assembly.free)
    if not surplus:
        return
    targets, free = _unpaired(assembly)
    count = "1 quantity" if abs(surplus) == 1 else f"{abs(surplus)} quantities"
    if surplus > 0:
        causes = [*_defaults_in_the_way(assembly)] or _conflicts(assembly, targets)
        raise InputError(f"Too much is given: remove {count}.", *causes)
    raise InputError(f"Too little is given: add {count}.", *_gaps(assembly, free))


def structural_error(assembly: Assembly) -> InputError:
    """Name the over- and under-determined ends of a model whose count is right."""
    from pyomo.contrib.incidence_analysis import IncidenceGraphInterface, IncidenceMethod

    # Fixed zeros must not hide a dependence, so go by which variables appear.
    incidence = IncidenceGraphInterface(assembly.model, method=IncidenceMethod.identify_variables)
    variables, equations = incidence.dulmage_mendelsohn()
    loose = {id(each) for each in (*variables.unmatched, *variables.underconstrained)}
    tight = {
        f"{each.parent_block().index()}.{each.index().removeprefix('given ')}"
        for each in (*equations.unmatched, *equations.overconstrained)
    }
    return dependence_error(
        assembly,
        [path for path in assembly.targets if path in tight],
        [path for path in assembly.free if id(assembly.inputs[path]) in loose],
    )


def dependence_error(assembly: Assembly, targets: list[str], free: list[str]) -> InputError:
    """These targets say nothing new, which leaves these inputs undetermined."""
    if not targets:
        return InputError("The equations cannot be solved for their unknowns. Check custom units.")
    if len(targets) > 1:
        conflicts = [f"{listed(targets)}: these fix each other. Remove one of them."]
    else:
        conflicts = list(_conflicts(assembly, targets))
    return InputError(
        f"{listed(free)} cannot be computed from {listed(targets)}.",
        *conflicts,
        *_gaps(assembly, free),
    )


def _stand_in(assembly: Assembly, one: str, other: str) -> bool:
    """Whether two quantities settle the same thing, in one part or for the whole plant."""
    settles = assembly.quantities[one].settles
    parts = {one.partition(".")[0], other.partition(".")[0]}
    related = len(parts) == 1 or "plant" in parts or settles == "wasting"
    return bool(settles) and related and assembly.quantities[other].settles == settles


def _unpaired(assembly: Assembly) -> tuple[list[str], list[str]]:
    """The targets and free inputs that the surplus or the shortfall lies among."""
    targets, free = list(assembly.targets), list(assembly.free)
    rivals = {t: [f for f in free if _stand_in(assembly, t, f)] for t in targets}
    claims = {f: [t for t in targets if f in rivals[t]] for f in free}
    crowded = [t for t in targets if all(len(claims[f]) > len(rivals[t]) for f in rivals[t])]
    spare = [f for f in free if all(len(rivals[t]) > len(claims[f]) for t in claims[f])]
    return crowded or targets, spare or free


def _defaults_in_the_way(assembly: Assembly) -> Iterator[str]:
    """Where setting a quantity to "computed" freed nothing, as a default took its place."""
    defaults = [p for p in assembly.inputs if p not in assembly.given and p not in assembly.free]
    for path, value in assembly.given.items():
        if value is None and path not in assembly.free:
            for other in (each for each in defaults if _stand_in(assembly, path, each)):
                held = assembly.quantities[other].say(assembly.inputs[other].value)
                yield f'{path}: follows from {other}, {held} by default. Make that "computed" too.'


def _conflicts(assembly: Assembly, targets: Iterable[str]) -> Iterator[str]:
    given = [path for path, value in assembly.given.items() if value is not None]
    said: set[str] = set()
    for path in targets:
        if path in said:
            continue
        rivals = [each for each in given if each != path and _stand_in(assembly, path, each)]
        said.update(rivals)
        if rivals:
            yield (
                f"{path}: conflicts with {listed(rivals[:_MOST_NAMED])}. "
                'Remove one, or set it to "computed".'
            )
        else:
            design = [p for p in given if p in assembly.inputs and assembly.quantities[p].settles]
            yield (
                f"{path}: follows from what else is given. Remove it, or set "
                f'{listed(design[:_MOST_NAMED] or ["the inputs"], "or")} to "computed".'
            )


def _gaps(assembly: Assembly, free: Iterable[str]) -> Iterator[str]:
    for path in free:
        others = [
            each
            for each in assembly.outputs
            if each not in assembly.targets and _stand_in(assembly, path, each)
        ]
        # The plant's own totals come before quantities of other units.
        others.sort(
            key=lambda each: each.partition(".")[0] not in (path.partition(".")[0], "plant")
        )
        instead = f", or {listed(others[:_MOST_NAMED], 'or')}" if others else ""
        yield f"{path}: nothing fixes it. Give it{instead}."
