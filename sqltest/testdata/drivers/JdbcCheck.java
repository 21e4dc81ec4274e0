import java.math.BigDecimal;
import java.sql.*;
import java.time.*;
import java.util.*;

public class JdbcCheck {
    static void expect(Object got, Object want) {
        if (!Objects.deepEquals(got, want)) throw new AssertionError("got " + got + ", want " + want);
    }

    static List<String> column(ResultSet rows, String name) throws SQLException {
        List<String> values = new ArrayList<>();
        while (rows.next()) values.add(rows.getString(name));
        return values;
    }

    public static void main(String[] args) throws SQLException {
        Map<String, Object> samples = new LinkedHashMap<>();
        samples.put("bool", true);
        samples.put("int2", (short) -3);
        samples.put("int4", Integer.MAX_VALUE);
        samples.put("int8", Long.MIN_VALUE);
        samples.put("numeric", new BigDecimal("1234567890123456789012.50"));
        samples.put("float4", 1.5f);
        samples.put("float8", 0.1);
        samples.put("text", "na\u00efve 'text'");
        samples.put("char(3)", "ab ");
        samples.put("date", LocalDate.of(1999, 12, 31));
        samples.put("time", LocalTime.of(23, 59, 58));
        samples.put("timestamp", LocalDateTime.of(2024, 2, 29, 1, 2, 3));
        samples.put("timestamptz", OffsetDateTime.of(1970, 1, 1, 0, 0, 0, 0, ZoneOffset.UTC));
        samples.put("uuid", new UUID(1, 2));
        try (Connection c = DriverManager.getConnection(args[0], "postgres", ""); Statement s = c.createStatement()) {
            StringBuilder columns = new StringBuilder();
            int count = 0;
            for (String type : samples.keySet()) columns.append(", c").append(count++).append(' ').append(type);
            s.execute("CREATE TABLE t (id serial PRIMARY KEY" + columns + ", raw bytea, list int4[], doc jsonb, span interval)");
            s.execute("CREATE TABLE child (parent int REFERENCES t, note varchar(7) NOT NULL); CREATE INDEX by_note ON child (note DESC)");
            c.setAutoCommit(false);
            try (PreparedStatement insert = c.prepareStatement("INSERT INTO t VALUES (DEFAULT" + ", ?".repeat(count + 2) + ", ?::jsonb, ?::interval)", new String[] {"id"})) {
                for (int row = 0; row < 20; row++) {
                    int i = 1;
                    for (Object value : samples.values()) insert.setObject(i++, value);
                    insert.setBytes(i++, new byte[] {0, -1});
                    insert.setArray(i++, c.createArrayOf("int4", new Integer[] {1, null}));
                    insert.setString(i++, "{\"a\":1}");
                    insert.setString(i, "2 days");
                    insert.addBatch();
                }
                insert.executeBatch();
                expect(column(insert.getGeneratedKeys(), "id").size(), 20);
            }
            Savepoint before = c.setSavepoint();
            s.execute("DELETE FROM t");
            c.rollback(before);
            c.commit();
            try (PreparedStatement select = c.prepareStatement("SELECT * FROM t WHERE id = ?")) {
                for (int id = 1; id <= 10; id++) { // the driver switches to binary on the way
                    select.setInt(1, id);
                    ResultSet row = select.executeQuery();
                    expect(row.next(), true);
                    int i = 2;
                    for (Object value : samples.values()) expect(row.getObject(i++, value.getClass()), value);
                    expect(row.getBytes("raw"), new byte[] {0, -1});
                    expect(row.getArray("list").getArray(), new Integer[] {1, null});
                    expect(row.getString("doc") + row.getString("span"), "{\"a\": 1}2 days");
                }
            }
            DatabaseMetaData meta = c.getMetaData();
            expect(column(meta.getTables(null, "public", "%", new String[] {"TABLE"}), "TABLE_NAME"), List.of("child", "t"));
            expect(column(meta.getColumns(null, "public", "child", "%"), "COLUMN_SIZE"), List.of("10", "7"));
            expect(column(meta.getPrimaryKeys(null, "public", "t"), "COLUMN_NAME"), List.of("id"));
            expect(column(meta.getImportedKeys(null, "public", "child"), "PKTABLE_NAME"), List.of("t"));
            expect(column(meta.getIndexInfo(null, "public", "child", false, true), "ASC_OR_DESC"), List.of("D"));
            expect(column(meta.getSchemas(), "TABLE_SCHEM").contains("public"), true);
            expect(column(meta.getTypeInfo(), "TYPE_NAME").contains("uuid"), true);
        }
    }
}
