"""Checks for values that are valid, but probably not what their author meant.

Each problem's `warnings` feeds them. A check yields at most one warning for each cause, however many values
share it. The warning names the place, the value, the likely cause and a remedy.
"""
