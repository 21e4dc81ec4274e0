// Package tpcc is the CH-benCHmark: TPC-C's tables and five transactions, and 22 analytic queries on the same tables.
//
// It speaks plain SQL, the same to every server. The transactions are correct at READ COMMITTED as well as at
// SERIALIZABLE, and take their locks in one order, so that a server that locks is neither wrong nor deadlocked.
package tpcc

// TPC-C's cardinalities, and those of the tables that the CH-benCHmark adds.
const (
	items                 = 100_000
	districtsPerWarehouse = 10
	customersPerDistrict  = 3000
	ordersPerDistrict     = customersPerDistrict
	deliveredPerDistrict  = 2100
	suppliers             = 10_000
)

type table struct {
	name, columns, key string
	generate           func(*generator)
}

var tables = []table{
	{"warehouse", `w_id integer NOT NULL, w_name varchar(10), w_street_1 varchar(20), w_street_2 varchar(20),
		w_city varchar(20), w_state char(2), w_zip char(9), w_tax numeric(4,4), w_ytd numeric(15,2)`,
		"w_id", (*generator).warehouse},
	{"district", `d_w_id integer NOT NULL, d_id integer NOT NULL, d_name varchar(10), d_street_1 varchar(20),
		d_street_2 varchar(20), d_city varchar(20), d_state char(2), d_zip char(9), d_tax numeric(4,4),
		d_ytd numeric(15,2), d_next_o_id integer`,
		"d_w_id, d_id", (*generator).district},
	{"customer", `c_w_id integer NOT NULL, c_d_id integer NOT NULL, c_id integer NOT NULL, c_first varchar(16),
		c_middle char(2), c_last varchar(16), c_street_1 varchar(20), c_street_2 varchar(20), c_city varchar(20),
		c_state char(2), c_zip char(9), c_phone char(16), c_since timestamp, c_credit char(2),
		c_credit_lim numeric(12,2), c_discount numeric(4,4), c_balance numeric(12,2), c_ytd_payment numeric(12,2),
		c_payment_cnt integer, c_delivery_cnt integer, c_data varchar(500)`,
		"c_w_id, c_d_id, c_id", (*generator).customer},
	{"history", `h_c_w_id integer, h_c_d_id integer, h_c_id integer, h_w_id integer, h_d_id integer, h_date timestamp,
		h_amount numeric(6,2), h_data varchar(24)`,
		"", (*generator).history},
	{"orders", `o_w_id integer NOT NULL, o_d_id integer NOT NULL, o_id integer NOT NULL, o_c_id integer,
		o_entry_d timestamp, o_carrier_id integer, o_ol_cnt integer, o_all_local integer`,
		"o_w_id, o_d_id, o_id", (*generator).orders},
	{"new_order", `no_w_id integer NOT NULL, no_d_id integer NOT NULL, no_o_id integer NOT NULL`,
		"no_w_id, no_d_id, no_o_id", (*generator).newOrder},
	{"order_line", `ol_w_id integer NOT NULL, ol_d_id integer NOT NULL, ol_o_id integer NOT NULL,
		ol_number integer NOT NULL, ol_i_id integer, ol_supply_w_id integer, ol_delivery_d timestamp,
		ol_quantity integer, ol_amount numeric(6,2), ol_dist_info char(24)`,
		"ol_w_id, ol_d_id, ol_o_id, ol_number", (*generator).orderLine},
	{"item", `i_id integer NOT NULL, i_im_id integer, i_name varchar(24), i_price numeric(5,2), i_data varchar(50)`,
		"i_id", (*generator).item},
	{"stock", `s_w_id integer NOT NULL, s_i_id integer NOT NULL, s_quantity integer, s_dist_01 char(24),
		s_dist_02 char(24), s_dist_03 char(24), s_dist_04 char(24), s_dist_05 char(24), s_dist_06 char(24),
		s_dist_07 char(24), s_dist_08 char(24), s_dist_09 char(24), s_dist_10 char(24), s_ytd integer,
		s_order_cnt integer, s_remote_cnt integer, s_data varchar(50)`,
		"s_w_id, s_i_id", (*generator).stock},
	{"supplier", `su_suppkey integer NOT NULL, su_name char(25), su_address varchar(40), su_nationkey integer,
		su_phone char(15), su_acctbal numeric(12,2), su_comment varchar(101)`,
		"su_suppkey", (*generator).supplier},
	{"nation", `n_nationkey integer NOT NULL, n_name char(25), n_regionkey integer, n_comment varchar(152)`,
		"n_nationkey", (*generator).nation},
	{"region", `r_regionkey integer NOT NULL, r_name char(55), r_comment varchar(152)`,
		"r_regionkey", (*generator).region},
}

var secondaryIndexes = []string{
	"CREATE INDEX customer_by_name ON customer (c_w_id, c_d_id, c_last, c_first)",
	"CREATE INDEX orders_by_customer ON orders (o_w_id, o_d_id, o_c_id, o_id)",
}

// regions have one nation for each of the 62 alphanumerics between them, since the queries take the code of the
// first character of a customer's state as the key of its nation.
var regions = []struct {
	name    string
	nations []string
}{
	{"Africa", []string{"Algeria", "Egypt", "Ethiopia", "Ghana", "Kenya", "Morocco", "Mozambique", "Nigeria", "Senegal",
		"Tanzania", "Tunisia", "Uganda"}},
	{"America", []string{"Argentina", "Bolivia", "Brazil", "Canada", "Chile", "Colombia", "Cuba", "Ecuador", "Mexico",
		"Peru", "United States", "Uruguay"}},
	{"Asia", []string{"Cambodia", "China", "India", "Indonesia", "Japan", "Laos", "Malaysia", "Mongolia", "Nepal",
		"Pakistan", "Singapore", "Thailand", "Vietnam"}},
	{"Europe", []string{"Austria", "Belgium", "Denmark", "Finland", "France", "Germany", "Greece", "Italy", "Norway",
		"Poland", "Romania", "Spain", "United Kingdom"}},
	{"Middle East", []string{"Bahrain", "Iran", "Iraq", "Israel", "Jordan", "Kuwait", "Lebanon", "Oman", "Qatar",
		"Saudi Arabia", "Syria", "Yemen"}},
}
