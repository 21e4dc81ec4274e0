CREATE TABLE `Dept` (id INT PRIMARY KEY, name VARCHAR(20) NOT NULL)
CREATE TABLE emp (id INT PRIMARY KEY, dept INT, name VARCHAR(20), pay DECIMAL(8,2), active BOOL, hired DATE, seen DATETIME(3), code CHAR(5), score DOUBLE)
INSERT INTO `Dept` VALUES (1, 'sales'), (2, 'tech'), (3, 'empty')
INSERT INTO emp VALUES (1, 1, 'ann', 100.50, TRUE, '2020-01-15', '2024-01-01 10:00:00.250', '007', 1.5), (2, 1, 'bob', 200, FALSE, '2021-06-30', NULL, '10', NULL), (3, 2, 'cy', NULL, 1, NULL, '2024-03-01', 'x', -2), (4, NULL, NULL, 50.25, NULL, '2020-01-15', '2024-01-01 23:59:59', NULL, 0.25), (10, 2, 'dee', 75, 0, '2019-12-31', '2023-12-31 00:00:00', '9', 4)
SELECT * FROM emp
SELECT ID, `Name`, emp.Pay AS `Total Pay`, pay * 2 doubled, 'text', pay  +  1 FROM emp ORDER BY `total pay`, ID
SELECT name FROM emp ORDER BY name
SELECT name FROM emp ORDER BY name DESC
SELECT id FROM emp ORDER BY id LIMIT 1, 2
SELECT id FROM emp ORDER BY 1 DESC LIMIT 2 OFFSET 1
SELECT id FROM emp ORDER BY id LIMIT 3, 18446744073709551615
SELECT id FROM emp ORDER BY pay IS NULL, pay DESC
SELECT id, -id AS minus FROM emp ORDER BY minus * 2
SELECT -id AS id FROM emp ORDER BY id + 0
SELECT id FROM emp ORDER BY FIELD(name, 'cy', 'ann') DESC, id
SELECT id FROM emp WHERE active
SELECT id FROM emp WHERE NOT active OR active IS NULL
SELECT id FROM emp WHERE active = TRUE AND 1
SELECT id FROM emp WHERE code = 7
SELECT id FROM emp WHERE code IN (7, 9)
SELECT id FROM emp WHERE id IN ('1', '3.0', 'x')
SELECT id FROM emp WHERE id = '2' OR pay > '100.4'
SELECT id FROM emp WHERE hired = '2020-1-15'
SELECT id FROM emp WHERE hired < '2020-01-15 00:00:01' AND hired > '0000-00-00'
SELECT id FROM emp WHERE hired IN ('2020-01-15', '20191231') OR hired = 20210630
SELECT id FROM emp WHERE seen BETWEEN '2024-01-01' AND '2024-01-01 12:00'
SELECT id FROM emp WHERE seen >= DATE_SUB('2024-01-02', INTERVAL 1 DAY) AND hired LIKE '2020-%'
SELECT id, hired + INTERVAL 1 MONTH, hired + INTERVAL 1 MINUTE, CONCAT(seen), DATE(seen), YEAR(hired), HOUR(seen), TIME(seen), IFNULL(hired, 'never'), IFNULL(dept, 'none'), CONCAT(code, '|'), GREATEST(hired, '2020-06-01') FROM emp
SELECT id, pay / 3, id / dept, score / 2, pay / id * 100, id DIV 2, score * id, code + 1 FROM emp
SELECT COUNT(*), COUNT(pay), COUNT(DISTINCT dept), COUNT(DISTINCT dept, active), SUM(pay), AVG(pay), AVG(id), AVG(score), MIN(name), MAX(hired), SUM(active), SUM(pay > 60), MAX(pay > 60), SUM(id / 3), AVG(DISTINCT dept), SUM(code) FROM emp
SELECT ROUND(STDDEV(id), 3), ROUND(VAR_SAMP(pay), 2), BIT_OR(id), BIT_AND(id), BIT_XOR(id), ROUND(AVG(pay / 7), 5) FROM emp
SELECT COUNT(*), SUM(pay), AVG(pay), GROUP_CONCAT(name), BIT_AND(id) FROM emp WHERE id < 0
SELECT dept, GROUP_CONCAT(name ORDER BY name DESC), GROUP_CONCAT(id, ':', pay ORDER BY id SEPARATOR '; ') FROM emp GROUP BY dept ORDER BY dept
SELECT GROUP_CONCAT(DISTINCT dept ORDER BY dept DESC), GROUP_CONCAT(id ORDER BY 1), GROUP_CONCAT(DISTINCT hired ORDER BY hired), GROUP_CONCAT(id ORDER BY pay) FROM emp
SELECT dept, COUNT(*) AS N FROM emp GROUP BY dept HAVING n > 1 ORDER BY N, dept
SELECT dept, SUM(pay) pay FROM emp GROUP BY 1 HAVING pay > 60 AND MAX(pay) < 1000 AND dept > 0
SELECT YEAR(hired) AS y, COUNT(*) FROM emp GROUP BY y ORDER BY y DESC
SELECT pay > 80 AS rich, IF(pay > 80, 'y', 'n'), COUNT(*) FROM emp GROUP BY pay > 80
SELECT DATE_FORMAT(seen, '%Y-%m') month, COUNT(*) FROM emp GROUP BY DATE_FORMAT(seen, '%Y-%m')
SELECT id * 2 AS twice FROM emp WHERE id > 1 HAVING twice < 8
SELECT dept, active, SUM(pay) FROM emp WHERE dept > 0 GROUP BY dept, active WITH ROLLUP
SELECT DISTINCT dept + 1 FROM emp ORDER BY dept + 1
SELECT e.name, d.name FROM emp e LEFT JOIN `Dept` d ON d.id = e.dept AND e.active
SELECT d.name, COUNT(e.id) FROM emp AS e USE INDEX (PRIMARY) RIGHT JOIN `Dept` d ON d.id = e.dept GROUP BY d.id
SELECT e.id, d.id FROM emp e, `Dept` d WHERE e.dept = d.id
SELECT e.id FROM emp e JOIN `Dept` d STRAIGHT_JOIN emp f ON f.id = d.id WHERE e.id = 1
SELECT id, dept FROM emp JOIN `Dept` USING (id)
SELECT id FROM emp WHERE dept IN (SELECT id FROM `Dept` WHERE name <> 'tech') OR pay >= ALL (SELECT 75) OR code = ANY (SELECT 9)
SELECT name, EXISTS (SELECT 1 FROM emp WHERE dept = d.id), (SELECT MAX(pay) FROM emp WHERE dept = d.id) top FROM `Dept` d
SELECT t.Total FROM (SELECT SUM(pay) AS TOTAL FROM emp) AS t
SELECT id AS K FROM emp UNION SELECT 'total' ORDER BY k DESC LIMIT 3
SELECT 1 UNION ALL SELECT 2 UNION ALL SELECT 2 INTERSECT SELECT 2
SELECT 1 UNION SELECT 2 UNION SELECT 3 EXCEPT SELECT 2
SELECT 1 INTERSECT SELECT 1 UNION SELECT 5 INTERSECT SELECT 6 INTERSECT SELECT 5
(SELECT id FROM emp ORDER BY id DESC LIMIT 1) UNION ALL (SELECT id FROM emp ORDER BY id LIMIT 1) ORDER BY id
SELECT NULL AS a, 1 < 2 AS b UNION ALL SELECT hired, 7 FROM emp
WITH big AS (SELECT * FROM emp WHERE pay > 80) SELECT name FROM big
WITH RECURSIVE n(i, f, s) AS (SELECT 1, 1, CAST('1' AS CHAR(99)) UNION ALL SELECT i + 1, f * (i + 1), CONCAT(s, ',', i) FROM n WHERE i < 10) SELECT * FROM n
SELECT id, ROW_NUMBER() OVER (ORDER BY pay, id), SUM(pay) OVER (PARTITION BY dept ORDER BY id ROWS 1 PRECEDING), AVG(id) OVER (), LAG(name, 1) OVER (ORDER BY id), NTILE(2) OVER (ORDER BY id) FROM emp
SELECT id, RANK() OVER w, COUNT(*) OVER w FROM emp WINDOW w AS (ORDER BY dept DESC)
SELECT id FROM emp WHERE id = 1 FOR UPDATE
SELECT id FROM emp WHERE id = 1 LOCK IN SHARE MODE
SELECT 1 AS a /* comment; */ FROM DUAL # the rest
SELECT /*!50000 1 + */ 1 AS two, 3--1 AS four

-- Views are stored in another grammar, and have to mean the same.
CREATE VIEW totals AS SELECT d.name, COUNT(*) AS n, AVG(e.pay) AS mean, SUM(e.active = 1) / COUNT(*) AS share, GROUP_CONCAT(DISTINCT e.id ORDER BY e.id DESC SEPARATOR '\\') AS ids FROM emp e JOIN `Dept` d ON d.id = e.dept GROUP BY d.name HAVING n > 0
SELECT * FROM totals
CREATE VIEW odd (a, b, c, d, e, f) AS SELECT id % 2, CONCAT(name, '''s'), CASE WHEN pay BETWEEN 1 AND 80 THEN -1 ELSE 'x' END, hired + INTERVAL -1 DAY, name NOT LIKE 'a%' XOR id IN (1, '2'), CAST(seen AS DATE) <=> NULL FROM emp WHERE NOT EXISTS (SELECT 1 FROM `Dept` WHERE id = 10 AND 0x01) ORDER BY pay LIMIT 1, 3
SELECT * FROM odd
CREATE VIEW ranked AS WITH t AS (SELECT id, pay FROM emp UNION ALL SELECT 0, 1e0) SELECT id, SUM(pay) OVER (ORDER BY pay, id ROWS BETWEEN UNBOUNDED PRECEDING AND CURRENT ROW) AS running FROM t, (SELECT 1) one
SELECT * FROM ranked
CREATE OR REPLACE VIEW cheap AS SELECT id, name FROM emp WHERE pay < '80'
UPDATE cheap SET name = 7
SELECT id, name FROM emp
DROP VIEW cheap, odd
! SELECT * FROM odd
! SELECT nothing FROM emp
! SELECT * FROM (SELECT 1)
! SELECT LEFT('a')
