"""One value of each type, by its SQL name."""

import datetime as dt
import uuid
from decimal import Decimal

SAMPLES = {
    "bool": True,
    "int2": -32768,
    "int4": 2**31 - 1,
    "int8": -(2**63),
    "numeric": Decimal("12345678901234567890123.0450"),
    "numeric(10,2)": Decimal("-0.05"),
    "float4": 1.5,
    "float8": 0.1,
    "text": "naïve 'text'\n\\",
    "varchar(5)": "abc",
    "char(3)": "ab ",
    "bytea": b"\x00\xff",
    "date": dt.date(1999, 12, 31),
    "time": dt.time(23, 59, 58, 123456),
    "timetz": dt.time(1, 2, 3, tzinfo=dt.timezone(dt.timedelta(hours=2))),
    "timestamp": dt.datetime(2024, 2, 29, 1, 2, 3, 4),
    "timestamptz": dt.datetime(1970, 1, 1, tzinfo=dt.timezone.utc),
    "interval": dt.timedelta(days=2, seconds=3),
    "uuid": uuid.UUID(int=2**100 + 7),
    "int4[]": [[1, None], [3, 4]],
    "text[]": ["a", 'b "c"', "", None],
}
