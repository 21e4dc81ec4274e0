SET anker.dialect = 'mysql'; CREATE TABLE t (id INT AUTO_INCREMENT PRIMARY KEY, n TINYINT UNSIGNED DEFAULT (7 / 2) CHECK (n DIV 2), name VARCHAR(9) DEFAULT 0x41, tags SET('a', 'b') DEFAULT 'b', bits BIT(2) DEFAULT b'10', at DATETIME DEFAULT '01-2-3' ON UPDATE NOW(), third DECIMAL(9,6) AS (n / 3), UNIQUE KEY start (name(2)))
SET anker.dialect = 'mysql'; INSERT INTO t (id, n, name) VALUES (100, 2, 'first')
CHECKPOINT
SET anker.dialect = 'mysql'; CREATE VIEW v AS SELECT n % 2 AS odd, AVG(n) AS mean, SUM(name REGEXP '^f.') AS fs, GROUP_CONCAT(DATE_FORMAT(at + INTERVAL 1 HOUR, '%D %k'), CAST(bits AS CHAR)) AS hours FROM t WHERE n GROUP BY odd
