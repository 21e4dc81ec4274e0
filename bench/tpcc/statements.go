package tpcc

import "fmt"

// statement is SQL that each terminal prepares. A column that the transaction goes on to use comes first.
type statement struct {
	sql string
	// needsRow makes it an error to find or change no row.
	needsRow bool
}

func required(sql string) *statement { return &statement{sql, true} }
func optional(sql string) *statement { return &statement{sql, false} }

var (
	begin         = optional("BEGIN")
	beginReadOnly = optional("BEGIN READ ONLY")
	commit        = optional("COMMIT")
	rollback      = optional("ROLLBACK")

	customersByName = required(`SELECT c_id FROM customer WHERE c_w_id = $1 AND c_d_id = $2 AND c_last = $3 ORDER BY c_first`)
)

// New-Order.
var (
	warehouseTax  = required(`SELECT w_tax FROM warehouse WHERE w_id = $1`)
	customerTerms = required(`SELECT c_discount, c_last, c_credit FROM customer WHERE c_w_id = $1 AND c_d_id = $2 AND c_id = $3`)
	itemPrice     = optional(`SELECT i_price, i_name, i_data FROM item WHERE i_id = $1`)
	takeOrderID   = required(`UPDATE district SET d_next_o_id = d_next_o_id + 1 WHERE d_w_id = $1 AND d_id = $2
		RETURNING d_next_o_id - 1, d_tax`)
	// takeStock has one statement for each district, since each reads a column of its own.
	takeStock = func() (byDistrict [districtsPerWarehouse + 1]*statement) {
		for d := 1; d <= districtsPerWarehouse; d++ {
			byDistrict[d] = optional(fmt.Sprintf(`UPDATE stock
				SET s_quantity = CASE WHEN s_quantity - $3 >= 10 THEN s_quantity - $3 ELSE s_quantity - $3 + 91 END,
					s_ytd = s_ytd + $3, s_order_cnt = s_order_cnt + 1, s_remote_cnt = s_remote_cnt + $4
				WHERE s_w_id = $1 AND s_i_id = $2 RETURNING s_dist_%02d, s_quantity, s_data`, d))
		}
		return byDistrict
	}()
	insertOrder     = required(`INSERT INTO orders VALUES ($1, $2, $3, $4, $5, NULL, $6, $7)`)
	insertNewOrder  = required(`INSERT INTO new_order VALUES ($1, $2, $3)`)
	insertOrderLine = required(`INSERT INTO order_line VALUES ($1, $2, $3, $4, $5, $6, NULL, $7, $8, $9)`)
)

// Payment.
var (
	payFromCustomer = required(`UPDATE customer
		SET c_balance = c_balance - $4, c_ytd_payment = c_ytd_payment + $4, c_payment_cnt = c_payment_cnt + 1
		WHERE c_w_id = $1 AND c_d_id = $2 AND c_id = $3
		RETURNING c_credit, c_first, c_middle, c_last, c_street_1, c_street_2, c_city, c_state, c_zip, c_phone, c_since,
			c_credit_lim, c_discount, c_balance`)
	payToDistrict = required(`UPDATE district SET d_ytd = d_ytd + $3 WHERE d_w_id = $1 AND d_id = $2
		RETURNING d_name, d_street_1, d_street_2, d_city, d_state, d_zip`)
	payToWarehouse = required(`UPDATE warehouse SET w_ytd = w_ytd + $2 WHERE w_id = $1
		RETURNING w_name, w_street_1, w_street_2, w_city, w_state, w_zip`)
	noteBadCredit = required(`UPDATE customer SET c_data = substr($4 || c_data, 1, 500)
		WHERE c_w_id = $1 AND c_d_id = $2 AND c_id = $3 RETURNING substr(c_data, 1, 200)`)
	insertHistory = required(`INSERT INTO history VALUES ($1, $2, $3, $4, $5, $6, $7, $8)`)
)

// Order-Status.
var (
	customerBalance = required(`SELECT c_balance, c_first, c_middle, c_last FROM customer
		WHERE c_w_id = $1 AND c_d_id = $2 AND c_id = $3`)
	latestOrder = required(`SELECT o_id, o_entry_d, o_carrier_id FROM orders
		WHERE o_w_id = $1 AND o_d_id = $2 AND o_c_id = $3 ORDER BY o_id DESC LIMIT 1`)
	orderLines = required(`SELECT ol_i_id, ol_supply_w_id, ol_quantity, ol_amount, ol_delivery_d FROM order_line
		WHERE ol_w_id = $1 AND ol_d_id = $2 AND ol_o_id = $3`)
)

// Delivery.
var (
	// The lock keeps two deliveries at READ COMMITTED from taking the same order.
	oldestNewOrder = optional(`SELECT no_o_id FROM new_order WHERE no_w_id = $1 AND no_d_id = $2
		ORDER BY no_o_id LIMIT 1 FOR UPDATE`)
	deleteNewOrder = required(`DELETE FROM new_order WHERE no_w_id = $1 AND no_d_id = $2 AND no_o_id = $3`)
	assignCarrier  = required(`UPDATE orders SET o_carrier_id = $4 WHERE o_w_id = $1 AND o_d_id = $2 AND o_id = $3
		RETURNING o_c_id`)
	deliverLines = required(`UPDATE order_line SET ol_delivery_d = $4 WHERE ol_w_id = $1 AND ol_d_id = $2 AND ol_o_id = $3
		RETURNING ol_amount`)
	billCustomer = required(`UPDATE customer SET c_balance = c_balance + $4, c_delivery_cnt = c_delivery_cnt + 1
		WHERE c_w_id = $1 AND c_d_id = $2 AND c_id = $3`)
)

// Stock-Level.
var (
	nextOrderID = required(`SELECT d_next_o_id FROM district WHERE d_w_id = $1 AND d_id = $2`)
	lowStock    = required(`SELECT count(DISTINCT s_i_id) FROM order_line, stock
		WHERE ol_w_id = $1 AND ol_d_id = $2 AND ol_o_id >= $3 - 20 AND ol_o_id < $3
			AND s_w_id = $1 AND s_i_id = ol_i_id AND s_quantity < $4`)
)
