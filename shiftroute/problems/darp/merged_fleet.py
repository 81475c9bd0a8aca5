"""A relaxation of a mixed fleet: one type of vehicle that can do whatever any can, at no higher cost."""

from dataclasses import replace

import numpy as np

from shiftroute.problems.arrays import Floats
from shiftroute.problems.darp.arrays import InstanceArrays
from shiftroute.problems.travel.roads import Roads


def merged_types(arrays: InstanceArrays) -> InstanceArrays:
    """With every layout, and no breaks. It keeps the first type's depot, so it serves only between stops."""
    layouts = tuple(dict.fromkeys(layout for each in arrays.types for layout in each.room))
    vehicle = arrays.limits._replace(vehicles=min(arrays.limits.vehicles, arrays.requests), room=layouts)
    return replace(arrays, types=(vehicle,), carries=np.array([arrays.carries.any(axis=0)]))


def merged_fleet(arrays: InstanceArrays) -> InstanceArrays:
    """Its depot is as near to each stop as the nearest real one."""
    starts, nodes, depot = arrays.starts, np.arange(arrays.end + 1), arrays.place.max() + 1
    opens, closes = arrays.opens[starts].min(), arrays.closes[starts].max()
    roads, reference = _with_depot(arrays, arrays.roads), arrays.reference
    if reference:
        reference = replace(reference, follows=np.minimum(reference.follows, arrays.start)).among(nodes)
    by_stop = {"place": depot, "opens": opens, "earliest": opens, "closes": closes, "latest": closes}
    by_stop |= {"service": 0.0, "boarding": 0, "price": 0.0}
    return replace(
        merged_types(arrays),
        roads=roads,
        quickest=roads if arrays.direct_is_quickest else _with_depot(arrays, arrays.quickest),
        reference=reference,
        **{
            name: np.r_[getattr(arrays, name)[: arrays.start], value, value]
            for name, value in by_stop.items()
        },
    )


def _with_depot(arrays: InstanceArrays, roads: Roads) -> Roads:
    """The new depot is the last place."""
    places = np.arange(arrays.place.max() + 1)

    def bordered(legs: Floats) -> Floats:
        out, home = legs[arrays.place[arrays.starts]].min(0), legs[:, arrays.place[arrays.starts + 1]].min(1)
        return np.block([[legs, home[:, None]], [out, 0.0]])

    distances, minutes = bordered(roads.distances(places, places)), bordered(roads.minutes(places, places))
    return Roads(distances, minutes, np.zeros((0, 3)), 0.0, roads.pace)
