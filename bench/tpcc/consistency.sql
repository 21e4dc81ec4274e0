-- The conditions of TPC-C 3.3.2, in its order. Each query counts violations.

-- 1: a warehouse has earned what its districts have.
SELECT count(*)
FROM warehouse LEFT JOIN (SELECT d_w_id, sum(d_ytd) AS earned FROM district GROUP BY d_w_id) d ON d_w_id = w_id
WHERE w_ytd <> coalesce(earned, 0);

-- 2: a district's counter follows its latest order, which is also its latest new order if it has any.
SELECT count(*)
FROM district
  LEFT JOIN (SELECT o_w_id, o_d_id, max(o_id) AS latest FROM orders GROUP BY o_w_id, o_d_id) o
    ON o_w_id = d_w_id AND o_d_id = d_id
  LEFT JOIN (SELECT no_w_id, no_d_id, max(no_o_id) AS latest_new FROM new_order GROUP BY no_w_id, no_d_id) n
    ON no_w_id = d_w_id AND no_d_id = d_id
WHERE d_next_o_id - 1 <> coalesce(latest, 0) OR d_next_o_id - 1 <> latest_new;

-- 3: a district's new orders have no gaps.
SELECT count(*)
FROM (SELECT max(no_o_id) - min(no_o_id) + 1 AS span, count(*) AS waiting FROM new_order GROUP BY no_w_id, no_d_id) n
WHERE span <> waiting;

-- 4: a district has as many lines as its orders state.
SELECT count(*)
FROM (SELECT o_w_id, o_d_id, sum(o_ol_cnt) AS stated FROM orders GROUP BY o_w_id, o_d_id) o
  LEFT JOIN (SELECT ol_w_id, ol_d_id, count(*) AS lines FROM order_line GROUP BY ol_w_id, ol_d_id) l
    ON ol_w_id = o_w_id AND ol_d_id = o_d_id
WHERE stated <> coalesce(lines, 0);

-- 5: an order has no carrier exactly if it is new.
SELECT count(*)
FROM orders LEFT JOIN new_order ON no_w_id = o_w_id AND no_d_id = o_d_id AND no_o_id = o_id
WHERE (o_carrier_id IS NULL) <> (no_o_id IS NOT NULL);

-- 6: an order has as many lines as it states.
SELECT count(*)
FROM orders
  LEFT JOIN (SELECT ol_w_id, ol_d_id, ol_o_id, count(*) AS lines FROM order_line GROUP BY ol_w_id, ol_d_id, ol_o_id) l
    ON ol_w_id = o_w_id AND ol_d_id = o_d_id AND ol_o_id = o_id
WHERE o_ol_cnt <> coalesce(lines, 0);

-- 7: a line has no delivery date exactly if its order has no carrier.
SELECT count(*)
FROM order_line LEFT JOIN orders ON o_w_id = ol_w_id AND o_d_id = ol_d_id AND o_id = ol_o_id
WHERE o_id IS NULL OR (ol_delivery_d IS NULL) <> (o_carrier_id IS NULL);

-- 8: a warehouse has earned what its history records.
SELECT count(*)
FROM warehouse LEFT JOIN (SELECT h_w_id, sum(h_amount) AS paid FROM history GROUP BY h_w_id) h ON h_w_id = w_id
WHERE w_ytd <> coalesce(paid, 0);

-- 9: so has a district.
SELECT count(*)
FROM district
  LEFT JOIN (SELECT h_w_id, h_d_id, sum(h_amount) AS paid FROM history GROUP BY h_w_id, h_d_id) h
    ON h_w_id = d_w_id AND h_d_id = d_id
WHERE d_ytd <> coalesce(paid, 0);

-- 10: a customer's balance is what was delivered, less the payments in the history.
SELECT count(*)
FROM customer
  LEFT JOIN (
    SELECT o_w_id, o_d_id, o_c_id, sum(ol_amount) AS billed
    FROM orders JOIN order_line ON ol_w_id = o_w_id AND ol_d_id = o_d_id AND ol_o_id = o_id
    WHERE ol_delivery_d IS NOT NULL
    GROUP BY o_w_id, o_d_id, o_c_id
  ) o ON o_w_id = c_w_id AND o_d_id = c_d_id AND o_c_id = c_id
  LEFT JOIN (SELECT h_c_w_id, h_c_d_id, h_c_id, sum(h_amount) AS paid FROM history GROUP BY h_c_w_id, h_c_d_id, h_c_id) h
    ON h_c_w_id = c_w_id AND h_c_d_id = c_d_id AND h_c_id = c_id
WHERE c_balance <> coalesce(billed, 0) - coalesce(paid, 0);

-- 11: 2100 of a district's orders are not new. That holds only until the first Delivery, so deliveries are added.
SELECT count(*)
FROM (SELECT c_w_id, c_d_id, sum(c_delivery_cnt) AS deliveries FROM customer GROUP BY c_w_id, c_d_id) c
  LEFT JOIN (SELECT o_w_id, o_d_id, count(*) AS entered FROM orders GROUP BY o_w_id, o_d_id) o
    ON o_w_id = c_w_id AND o_d_id = c_d_id
  LEFT JOIN (SELECT no_w_id, no_d_id, count(*) AS waiting FROM new_order GROUP BY no_w_id, no_d_id) n
    ON no_w_id = c_w_id AND no_d_id = c_d_id
WHERE coalesce(entered, 0) - coalesce(waiting, 0) <> 2100 + deliveries;

-- 12: a customer's balance and payments add up to what was delivered.
SELECT count(*)
FROM customer
  LEFT JOIN (
    SELECT o_w_id, o_d_id, o_c_id, sum(ol_amount) AS billed
    FROM orders JOIN order_line ON ol_w_id = o_w_id AND ol_d_id = o_d_id AND ol_o_id = o_id
    WHERE ol_delivery_d IS NOT NULL
    GROUP BY o_w_id, o_d_id, o_c_id
  ) o ON o_w_id = c_w_id AND o_d_id = c_d_id AND o_c_id = c_id
WHERE c_balance + c_ytd_payment <> coalesce(billed, 0);
