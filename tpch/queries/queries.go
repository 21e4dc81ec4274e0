// Package queries holds the 22 TPC-H queries, each as one statement without a closing semicolon.
//
// The files have the specification's validation parameters written in. The few parameters that vary, with the
// scale factor or in the mixed workload, are spelled as psql variables (:name) and are always filled in here.
package queries

import (
	"embed"
	"fmt"
	"math/rand/v2"
	"strconv"
	"strings"
	"time"

	"ankerdb/tpch/schema"
)

// Count is the number of queries. They are numbered from 1.
const Count = 22

//go:embed *.sql
var files embed.FS

// parameters are the values of the variables in Q1, Q4, Q6, Q11 and Q17.
type parameters struct {
	delta            int
	quarter, year    time.Time
	discountPercent  int
	quantity         int
	fraction         float64
	brand, container string
}

// Validation returns a query with the specification's validation parameters.
// Only Q11 depends on the scale factor; one that is not positive counts as 1.
func Validation(number int, scale float64) string {
	p := parameters{
		delta: 90, quarter: month(1993, 7), year: month(1994, 1), discountPercent: 6, quantity: 24,
		fraction: 0.0001, brand: "Brand#23", container: "MED BOX",
	}
	if scale > 0 {
		p.fraction = min(1, p.fraction/scale)
	}
	return p.fill(number)
}

// Random returns Q1, Q4, Q6 or Q17 with parameters drawn from the specification's ranges.
func Random(number int) string {
	return parameters{
		delta:           60 + rand.N(61),
		quarter:         month(1993, 1+rand.N(58)), // up to October 1997
		year:            month(1993+rand.N(5), 1),
		discountPercent: 2 + rand.N(8),
		quantity:        24 + rand.N(2),
		brand:           schema.Brands[rand.N(len(schema.Brands))],
		container:       schema.Containers[rand.N(len(schema.Containers))],
	}.fill(number)
}

func month(year, number int) time.Time {
	return time.Date(year, time.Month(number), 1, 0, 0, 0, 0, time.UTC)
}

func (p parameters) fill(number int) string {
	text, err := files.ReadFile(fmt.Sprintf("q%02d.sql", number))
	if err != nil {
		panic(err) // callers check the number against Count
	}
	fraction := strings.TrimRight(strconv.FormatFloat(p.fraction, 'f', 10, 64), "0")
	return strings.NewReplacer(
		":'delta'", fmt.Sprintf("'%d'", p.delta),
		":'quarter'", p.quarter.Format("'2006-01-02'"),
		":'year'", p.year.Format("'2006-01-02'"),
		":discount", fmt.Sprintf("0.%02d", p.discountPercent),
		":quantity", strconv.Itoa(p.quantity),
		":fraction", strings.TrimSuffix(fraction, "."),
		":'brand'", "'"+p.brand+"'",
		":'container'", "'"+p.container+"'",
	).Replace(strings.TrimSpace(string(text)))
}
