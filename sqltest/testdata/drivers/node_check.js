const assert = require("node:assert");
const { Client } = require("pg");

const samples = {
  bool: true, int2: -32768, int4: 2147483647, int8: "-9223372036854775808", numeric: "1234567890123456789012.50", float4: 1.5, float8: 0.1,
  text: "naïve 'text'", "varchar(5)": "abc", "char(3)": "ab ", bytea: Buffer.from([0, 255]), date: new Date(1999, 11, 31), time: "23:59:58.5",
  timestamp: new Date(2024, 1, 29, 1, 2, 3), timestamptz: new Date(0), uuid: "a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11",
  json: { a: [1, null] }, jsonb: { b: "é" }, "int4[]": [1, null], "text[]": ["a", 'b "c"', ""], mood: "glad",
};

(async () => {
  const client = new Client(process.argv[2]);
  await client.connect();
  const types = Object.keys(samples), values = Object.values(samples);
  await client.query(`CREATE TYPE mood AS ENUM ('sad', 'glad'); CREATE TABLE t (id int PRIMARY KEY, ${types.map((t, i) => `c${i} ${t}`)})`);
  const text = `INSERT INTO t VALUES ($1, ${types.map((_, i) => `$${i + 2}`)})`;
  await client.query("BEGIN");
  for (let id = 0; id < 20; id++) await client.query({ name: "insert", text, values: [id, ...values] });
  await client.query("COMMIT; BEGIN; DELETE FROM t WHERE id > 0");
  await assert.rejects(client.query("INSERT INTO t (id) VALUES (0)"), { code: "23505" });
  await client.query("ROLLBACK");
  assert.deepStrictEqual((await client.query({ text: "SELECT * FROM t WHERE id = $1", values: [3], rowMode: "array" })).rows, [[3, ...values]]);
  assert.deepStrictEqual({ ...(await client.query("SELECT $1::interval AS i", ["2 days 3 s"])).rows[0].i }.days, 2);
  await client.end();
})().catch((error) => {
  console.error(error);
  process.exit(1);
});
