import csv
from pathlib import Path

import pytest

from analysis import LifeData

PUBLIC_DATA = Path(__file__).parents[4] / "shared" / "data"


@pytest.fixture(scope="session")
def columns():
    """Read a public data set, which is kept beside the checkout, into lists by column."""

    def read(name):
        path = PUBLIC_DATA / f"{name}.csv"
        if not path.exists():
            pytest.skip(f"the public data set {path.name} is not beside the checkout")
        with path.open(encoding="utf-8") as file:
            rows = list(csv.DictReader(file))
        kinds = {"status": str, "unit": str}
        return {key: [kinds.get(key, float)(row[key]) for row in rows] for key in rows[0]}

    return read


@pytest.fixture(scope="session")
def lives(columns):
    def read(name):
        table = columns(name)
        return LifeData(table["time"], [s == "failed" for s in table["status"]], table.get("count"))

    return read
