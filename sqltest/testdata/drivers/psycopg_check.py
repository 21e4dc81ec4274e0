import sys

import psycopg
from psycopg.types.json import Json, Jsonb

from samples import SAMPLES

with psycopg.connect(sys.argv[1]) as conn:
    conn.execute("CREATE TYPE mood AS ENUM ('sad', 'glad')")
    samples = {**SAMPLES, "json": {"a": [1, None]}, "jsonb": {"b": "é"}}
    wrap = {"json": Json, "jsonb": Jsonb}
    conn.execute(f"CREATE TABLE t (id int PRIMARY KEY, {', '.join(f'c{i} {t}' for i, t in enumerate(samples))})")
    sent = [wrap.get(t, lambda v: v)(v) for t, v in samples.items()]
    insert = f"INSERT INTO t VALUES (%s{', %s' * len(sent)})"
    conn.cursor().executemany(insert, [[i, *sent] for i in range(20)] + [[20] + [None] * len(sent)])
    conn.commit()
    for binary in (False, True):
        rows = conn.cursor(binary=binary).execute("SELECT * FROM t WHERE id IN (%s, %s) ORDER BY id", (3, 20)).fetchall()
        assert rows == [(3, *samples.values()), (20, *[None] * len(sent))], rows
    assert conn.execute("SELECT %s::mood > 'sad'", ("glad",)).fetchone() == (True,)
    try:
        with conn.transaction():
            conn.execute("DELETE FROM t WHERE id = 1")
            conn.execute("INSERT INTO t (id) VALUES (2)")
        raise AssertionError("the duplicate was accepted")
    except psycopg.errors.UniqueViolation:
        pass
    with conn.cursor(name="ids") as cursor:
        cursor.execute("SELECT id FROM t WHERE id < %s ORDER BY id", (5,))
        assert cursor.fetchmany(2) == [(0,), (1,)] and cursor.fetchall() == [(2,), (3,), (4,)]
    with conn.cursor().copy("COPY t (id) FROM STDIN") as copy:
        copy.write_row((21,))
    with conn.cursor().copy("COPY (SELECT id, c0 FROM t WHERE id IN (3, 20) ORDER BY id) TO STDOUT (FORMAT binary)") as copy:
        copy.set_types(["int4", "bool"])
        assert list(copy.rows()) == [(3, True), (20, None)]
    conn.rollback()
    assert conn.execute("SELECT count(*) FROM t").fetchone() == (21,)
