"""What the tests of the readers share."""

import io
import pickle
import zipfile
from functools import cache

import numpy as np
import pytest
import xlsxwriter

import wideshut as ws
from support.tiny import tiny

# A warning that a test does not expect fails it.
no_stray_warnings = pytest.mark.filterwarnings("error::wideshut.WideshutWarning")

registry = cache(ws.Registry.installed)


def load(source, problem=None, **options):
    return ws.load_instance(source, problem, options=ws.ReadOptions(**options), registry=registry())


def zipped(members, method=zipfile.ZIP_DEFLATED):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", method) as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, method)
    return buffer.getvalue()


def workbook(*sheets, corner=(0, 0)):
    """Each sheet is a list of rows."""
    buffer = io.BytesIO()
    settings = {"in_memory": True, "default_date_format": "yyyy-mm-dd hh:mm:ss"}
    with xlsxwriter.Workbook(buffer, settings) as book:
        for rows in sheets:
            sheet = book.add_worksheet()
            for at, row in enumerate(rows):
                sheet.write_row(corner[0] + at, corner[1], row)
    return buffer.getvalue()


def assert_cheapest_is_exact(kind):
    """On tiny instances that went through pickle, with some items owned and some not for sale."""
    for seed in range(6):
        case = tiny(kind, seed)
        problem = pickle.loads(pickle.dumps(case.problem))
        prices = np.random.default_rng(seed).choice([0, 1, 1, 1, np.inf], 6) * case.costs
        for request in case.universe:
            totals = {}
            for items in case.subsets():
                service = case.service(request, items)
                assert problem.service_cost(request, items) == pytest.approx(service)
                totals[items] = prices[list(items)].sum() + service
            if min(totals.values()) == np.inf:
                with pytest.raises(ws.Unservable):
                    problem.cheapest(request, prices)
            else:
                assert totals[problem.cheapest(request, prices)] == min(totals.values())
