CREATE TABLE shop (id int PRIMARY KEY, name text NOT NULL, city varchar(20), parent int DEFAULT 1 + 1, code char(3) DEFAULT 'x');
CREATE TABLE sale (id bigint PRIMARY KEY, shop int, day date, qty smallint, price numeric(10,2), paid boolean, weight real, at timestamptz DEFAULT now());
CREATE VIEW totals (shop, total) AS SELECT shop, sum(price) FROM sale GROUP BY 1;
