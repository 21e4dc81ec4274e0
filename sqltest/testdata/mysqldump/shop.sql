CREATE TABLE a_items (
  id BIGINT UNSIGNED NOT NULL AUTO_INCREMENT PRIMARY KEY,
  order_id BIGINT UNSIGNED NOT NULL,
  price DECIMAL(10,2) NOT NULL DEFAULT 0 CHECK (price >= 0),
  quantity SMALLINT UNSIGNED NOT NULL DEFAULT 1,
  total DECIMAL(12,2) AS (price * quantity) STORED,
  half DECIMAL(12,2) AS (quantity / 2) VIRTUAL
);
CREATE TABLE `Orders` (
  id BIGINT UNSIGNED NOT NULL AUTO_INCREMENT PRIMARY KEY,
  `Customer Id` INT,
  state ENUM('new', 'it''s paid') NOT NULL DEFAULT 'new',
  placed TIMESTAMP NOT NULL DEFAULT CURRENT_TIMESTAMP ON UPDATE CURRENT_TIMESTAMP,
  due DATE DEFAULT (CURDATE() + INTERVAL 7 DAY),
  KEY created (placed)
) COMMENT 'what; was ordered';
CREATE TABLE z_customers (
  id INT AUTO_INCREMENT PRIMARY KEY,
  name VARCHAR(40) CHARACTER SET latin1 COLLATE latin1_swedish_ci NOT NULL,
  notes TEXT COLLATE utf8mb4_uca1400_ai_ci COMMENT 'free text, with ''quotes''',
  referrer INT,
  best_order BIGINT UNSIGNED,
  UNIQUE KEY created (name) USING BTREE,
  KEY start (notes(10)),
  FULLTEXT KEY words (notes),
  FOREIGN KEY (referrer) REFERENCES z_customers (id) ON DELETE SET NULL,
  FOREIGN KEY (best_order) REFERENCES `Orders` (id)
);
ALTER TABLE `Orders` ADD CONSTRAINT buyer FOREIGN KEY (`Customer Id`) REFERENCES z_customers (id);
ALTER TABLE a_items ADD FOREIGN KEY (order_id) REFERENCES `Orders` (id) ON DELETE CASCADE;
CREATE TABLE kinds (
  id INT PRIMARY KEY, flag BOOL DEFAULT TRUE, huge BIGINT UNSIGNED, padded INT(5) ZEROFILL, approximate DOUBLE, single FLOAT, fixed CHAR(4), raw BLOB, bin BINARY(2),
  bits BIT(12) DEFAULT b'101', bit BIT(1), day DATE, moment DATETIME(6), span TIME(1), era YEAR, tags SET('a', 'b'), document JSON, token UUID DEFAULT UUID(), address INET6
) ENGINE = Aria;
CREATE TABLE many (n INT, words VARCHAR(100)) ENGINE = MyISAM PARTITION BY HASH (n) PARTITIONS 2;
CREATE TABLE `odd``name` (`se;lect` INT, `"q"` TEXT);
CREATE TABLE vacant (id INT AUTO_INCREMENT PRIMARY KEY) AUTO_INCREMENT = 500;

INSERT INTO z_customers (name, notes) VALUES ('Zoë', 'tab\tline\nreturn\rslash\\ quote'' double" ; -- /* \Z 😀 \\N'), ('Bo', NULL), ('gone', '');
DELETE FROM z_customers WHERE name = 'gone';
UPDATE z_customers SET referrer = 2 WHERE id = 1;
INSERT INTO `Orders` (`Customer Id`, state, placed) VALUES (1, 'it''s paid', '2024-03-01 12:00:00'), (2, 'new', '2024-04-02 00:30:00');
UPDATE z_customers SET best_order = id;
INSERT INTO a_items (order_id, price, quantity) VALUES (1, 9.99, 3), (1, 0.5, 1), (2, 100, 2);
INSERT INTO kinds VALUES
  (1, 1, 18446744073709551615, 42, -1.25e-300, 0.5, 'ab', 0x00FF27225C0A0D1A80, 0xC328, b'101000001', 1, '1000-01-01', '9999-12-31 23:59:59.999999', '-838:59:59.0', 2155, 'a,b', '{"k": ["v", 1]}', '123e4567-e89b-12d3-a456-426655440000', '::1'),
  (2, 0, 0, NULL, 0, NULL, '', '', NULL, 0, 0, NULL, NULL, NULL, NULL, '', NULL, NULL, NULL);
INSERT INTO many SELECT seq, CONCAT('row ', seq, REPEAT('x', 60)) FROM seq_1_to_20000;
INSERT INTO `odd``name` VALUES (1, '0000-00-00');

CREATE VIEW revenue AS
  SELECT c.name, DATE_FORMAT(o.placed, '%Y-%m') AS month, SUM(i.total) / COUNT(*) AS mean, GROUP_CONCAT(i.id ORDER BY i.id DESC) AS items,
    IF(o.state = 'new', 'open', CONCAT('closed ', YEAR(o.placed + INTERVAL 1 YEAR))) AS remark, CAST(c.id AS CHAR) AS code
  FROM z_customers c JOIN `Orders` o ON o.`Customer Id` = c.id LEFT JOIN a_items i ON i.order_id = o.id
  WHERE o.placed >= '2024-01-01' AND c.name NOT LIKE 'x%' AND c.id IN (SELECT `Customer Id` FROM `Orders`) GROUP BY c.id, o.id;
CREATE VIEW best AS SELECT name, mean FROM revenue ORDER BY mean DESC LIMIT 1;
