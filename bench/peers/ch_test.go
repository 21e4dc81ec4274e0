package main

import (
	"math"
	"strings"
	"testing"
	"time"

	"ankerdb/bench/report"
	"ankerdb/bench/tpcc"
)

func TestCHBaselineIsTheRunWithTheHigherTpmC(t *testing.T) {
	run := func(isolation string, newOrders int, queryTime float64) chRun {
		return chRun{isolation: isolation, Outcome: &tpcc.Outcome{
			Elapsed:      time.Minute,
			Transactions: []tpcc.Tally{{Milliseconds: make([]float64, newOrders)}},
			Queries:      []tpcc.Tally{{Milliseconds: []float64{queryTime}}},
		}}
	}
	r := &report.Result{}
	compareCH(r, run("serializable", 60, 2), []chRun{run("serializable", 10, 10), run("read committed", 20, 30)})
	tpmC, queries := r.Checks[0], r.Checks[1]
	if *tpmC.Value != 3 || !tpmC.Met || math.Abs(*queries.Value-15) > 1e-9 || queries.Met || !strings.Contains(r.Notes[0], "READ COMMITTED") {
		t.Error(r.Markdown())
	}
}

func TestCHAnswersThatDifferAreNamed(t *testing.T) {
	ours, theirs := chRun{answers: [][][]string{nil, {{"1"}}}}, chRun{answers: [][][]string{nil, {{"2"}}}}
	if err := compareCHAnswers(ours, ours); err != nil {
		t.Error(err)
	}
	if err := compareCHAnswers(ours, theirs); err == nil || !strings.Contains(err.Error(), "Q2") {
		t.Errorf("got %v", err)
	}
}
