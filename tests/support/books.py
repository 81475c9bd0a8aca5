"""Instances as grids of text, which a test can change and then save as a user would."""

import csv

import openpyxl
import pytest

import shiftroute
from shiftroute.api.catalog import PROBLEMS
from shiftroute.formats.sheets.instances import instance_tables
from shiftroute.formats.sheets.tables import plain_text
from tests.support.days import ROOT

_DAYS = ("homecare-day", "roster-month", "darp-morning", "shuttle-weekend", "tasks-day", "patterns-region")
EXAMPLES = {name.split("-")[0]: shiftroute.read(ROOT / "data" / f"{name}.json") for name in _DAYS}


def layout_of(problem):
    return PROBLEMS[problem].planning.layout


def grids_of(instance):
    tables = instance_tables(instance, layout_of(instance.problem))[:-1]
    return {each.name: [[*map(plain_text, row)] for row in (each.header, *each.rows)] for each in tables}


def edited(instance, changes):
    """The keys are as in "visits!B2". A sheet grows to hold them."""
    grids = grids_of(instance)
    for where, value in changes.items():
        name, address = where.split("!")
        row, column = openpyxl.utils.coordinate_to_tuple(address)
        grid = grids.setdefault(name, [])
        grid += ([] for _ in range(len(grid), row))
        for line in grid:
            line += [""] * (column - len(line))
        grid[row - 1][column - 1] = value
    return grids


def save_folder(grids, folder, *, encoding="utf-8", first_line="", **dialect):
    folder.mkdir(exist_ok=True)
    for name, rows in grids.items():
        with (folder / f"{name}.csv").open("w", encoding=encoding, newline="") as file:
            file.write(first_line)
            csv.writer(file, **dialect).writerows(rows)
    return folder


def workbook_of(grids):
    workbook = openpyxl.Workbook()
    for name, rows in grids.items():
        sheet = workbook.create_sheet(name)
        for row in rows:
            sheet.append([None if value == "" else value for value in row])
    return workbook


def saved(workbook, folder):
    workbook.save(folder / "book.xlsx")
    return folder / "book.xlsx"


def faults_of(path):
    with pytest.raises(shiftroute.InputError) as raised:
        shiftroute.read(path)
    return [line.removeprefix(f"{path}: ") for line in str(raised.value).splitlines()]
