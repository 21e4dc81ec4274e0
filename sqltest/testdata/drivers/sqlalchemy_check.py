import sys

import sqlalchemy as sa
from sqlalchemy.dialects import postgresql

engine = sa.create_engine(sys.argv[1].replace("postgres://", "postgresql://"))
written = sa.MetaData()
sa.Table(
    "author", written,
    sa.Column("id", sa.Integer, primary_key=True),
    sa.Column("name", sa.String(40), nullable=False, unique=True, comment="As printed"),
    sa.Column("mood", sa.Enum("sad", "glad", name="mood")),
)
sa.Table(
    "book", written,
    sa.Column("id", sa.BigInteger, sa.Identity(), primary_key=True),
    sa.Column("author", sa.ForeignKey("author.id", ondelete="CASCADE"), index=True),
    sa.Column("price", sa.Numeric(8, 2), sa.CheckConstraint("price > 0", name="priced"), server_default="1"),
    sa.Column("tags", postgresql.ARRAY(sa.Text)),
)
written.create_all(engine)

read = sa.MetaData()
read.reflect(engine)
author, book = read.tables["author"], read.tables["book"]
assert [(c.name, str(c.type), c.nullable) for c in book.c][:3] == [("id", "BIGINT", False), ("author", "INTEGER", True), ("price", "NUMERIC(8, 2)", True)]
assert author.c.mood.type.enums == ["sad", "glad"] and author.c.name.comment == "As printed"
assert [(k.target_fullname, k.ondelete) for k in book.foreign_keys] == [("author.id", "CASCADE")]
assert [[c.name for c in i.columns] for i in book.indexes] == [["author"]] and book.c.id.identity is not None
inspector = sa.inspect(engine)
assert [c["name"] for c in inspector.get_check_constraints("book")] == ["priced"]
assert [c["column_names"] for c in inspector.get_unique_constraints("author")] == [["name"]]
with engine.begin() as conn:
    key = conn.execute(author.insert().values(name="A", mood="glad")).inserted_primary_key[0]
    conn.execute(book.insert(), [{"author": key, "tags": ["x"]}, {"author": key, "tags": []}])
    assert conn.execute(sa.select(sa.func.sum(book.c.price)).select_from(book.join(author))).scalar() == 2
read.drop_all(engine)
assert sa.inspect(engine).get_table_names() == []
