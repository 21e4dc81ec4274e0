import asyncio
import sys

import asyncpg

from samples import SAMPLES


async def main():
    conn = await asyncpg.connect(sys.argv[1])
    await conn.execute("CREATE TYPE mood AS ENUM ('sad', 'glad')")
    samples = {**SAMPLES, "json": '{"a":  1}', "jsonb": '{"a": 1}', "oid": 4000000000, "mood": "glad", "mood[]": ["sad", None]}
    await conn.execute(f"CREATE TABLE t (id int PRIMARY KEY, {', '.join(f'c{i} {t}' for i, t in enumerate(samples))})")
    insert = f"INSERT INTO t VALUES ({', '.join(f'${i + 1}' for i in range(len(samples) + 1))})"
    async with conn.transaction():
        await conn.executemany(insert, [(i, *samples.values()) for i in range(20)])
        try:
            async with conn.transaction():
                await conn.execute("INSERT INTO t (id) VALUES (30), (1)")
            raise AssertionError("the duplicate was accepted")
        except asyncpg.UniqueViolationError:
            pass
        ids = [row["id"] async for row in conn.cursor("SELECT id FROM t ORDER BY id", prefetch=3)]
        assert ids == list(range(20)), ids
    row = await conn.fetchrow("SELECT * FROM t WHERE id = ANY($1)", [3, 99])
    assert tuple(row) == (3, *samples.values()), row
    await conn.copy_records_to_table("t", records=[(50, *samples.values()), (51, *[None] * len(samples))])
    rows = await conn.fetch("SELECT * FROM t WHERE id >= 50 ORDER BY id")
    assert [tuple(row) for row in rows] == [(50, *samples.values()), (51, *[None] * len(samples))], rows
    await conn.reset()
    await conn.close()


asyncio.run(main())
