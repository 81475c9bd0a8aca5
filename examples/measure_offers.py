"""`offer` at paper size, with and without the rules of a fleet: python examples/measure_offers.py

Each booking repeats one of the day's requests, with its own windows or with the whole day's.
"""

import time

import shiftroute

RULES = ("mixed_fleet", "spaces", "breaks", "optional", "relative_ride")


def seconds_to_offer(instance, result, request, window):
    booking = request.model_dump() | {"id": "new", "tied_to": None}
    for end in ("pickup", "delivery"):
        booking[end]["window"] = window or booking[end]["window"]
    began = time.perf_counter()
    shiftroute.offer(instance, result, booking)
    return time.perf_counter() - began


if __name__ == "__main__":
    for is_on in (False, True):
        instance = shiftroute.generate("darp", "paper", options=dict.fromkeys(RULES, is_on))
        result = shiftroute.solve(instance, "heuristic", time_limit=3)
        for window in (None, (360, 1200)):
            seconds = [seconds_to_offer(instance, result, each, window) for each in instance.requests[::20]]
            print(
                f"rules {is_on}, window {window}: mean {sum(seconds) / 10:.2f} s, most {max(seconds):.2f} s"
            )
