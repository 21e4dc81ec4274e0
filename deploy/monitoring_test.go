package deploy

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
)

func TestAlertRules(t *testing.T) {
	need(t, "promtool", "prometheus")
	run(t, "promtool", "check", "config", "prometheus/prometheus.yml")
	run(t, "promtool", "test", "rules", "prometheus/alerts_test.yml")
	tests := read(t, "prometheus/alerts_test.yml")
	for _, alert := range regexp.MustCompile(`- alert: (\w+)`).FindAllStringSubmatch(read(t, "prometheus/alerts.yml"), -1) {
		if !strings.Contains(tests, "alertname: "+alert[1]+"\n") {
			t.Errorf("%s has no test", alert[1])
		}
	}
}

func TestQueriesAgainstARunningServer(t *testing.T) {
	need(t, "prometheus", "prometheus")
	addresses := start(t, `"listen":"(.+?)".*"metrics":"(.+?)"`, buildServer(t),
		"--listen", "127.0.0.1:0", "--metrics", "127.0.0.1:0", "--data-dir", t.TempDir())
	ready, err := http.Get("http://" + addresses[1] + "/readyz")
	must(t, err)
	if ready.Body.Close(); ready.StatusCode != http.StatusOK {
		t.Fatalf("/readyz: %s", ready.Status)
	}
	p := startPrometheus(t, addresses[1])
	workUntil(t, addresses[0], func() bool { return p.hasData(t, `count_over_time(anker_commits_total[1m]) >= 5`) })

	t.Run("dashboard", func(t *testing.T) {
		var dashboard struct {
			Panels []struct {
				Type, Title string
				Targets     []struct{ Expr string }
			}
		}
		must(t, json.Unmarshal([]byte(read(t, "grafana/dashboards/ankerdb.json")), &dashboard))
		if len(dashboard.Panels) == 0 {
			t.Error("there are no panels")
		}
		variables := strings.NewReplacer("$instance", addresses[1], "$__rate_interval", "1m")
		for _, panel := range dashboard.Panels {
			if panel.Type != "row" && len(panel.Targets) == 0 {
				t.Errorf("%s has no query", panel.Title)
			}
			for _, target := range panel.Targets {
				if !p.hasData(t, variables.Replace(target.Expr)) {
					t.Errorf("%s: no data from %s", panel.Title, target.Expr)
				}
			}
		}
	})

	t.Run("alerts", func(t *testing.T) {
		rules := get[struct {
			Groups []struct {
				Rules []struct{ Name, Query string }
			}
		}](t, p, "rules")
		if len(rules.Groups) == 0 {
			t.Error("there are no rules")
		}
		selectors := regexp.MustCompile(`\w+\{.*?\}`)
		for _, group := range rules.Groups {
			for _, rule := range group.Rules {
				// The speed of the disk under the test is not the server's doing.
				if p.hasData(t, rule.Query) && rule.Name != "AnkerSlowLogSync" {
					t.Errorf("%s holds for a healthy server", rule.Name)
				}
				// An alert on a misspelt metric would be just as quiet.
				for _, selector := range selectors.FindAllString(rule.Query, -1) {
					if !p.hasData(t, selector) {
						t.Errorf("%s: no data from %s", rule.Name, selector)
					}
				}
			}
		}
	})
}

// workUntil runs writes and scans until done holds.
func workUntil(t *testing.T, address string, done func() bool) {
	conn, err := pgx.Connect(t.Context(), "postgres://postgres@"+address+"/postgres")
	must(t, err)
	defer conn.Close(t.Context())
	execute := func(sql string) {
		_, err := conn.Exec(t.Context(), sql)
		must(t, err)
	}
	execute("CREATE TABLE accounts (id int PRIMARY KEY, balance int)")
	execute("CREATE SUBSCRIPTION idle CONNECTION 'host=127.0.0.1' PUBLICATION unused WITH (connect = false)")
	for id, deadline := 0, time.Now().Add(patience); !done(); id++ {
		if time.Now().After(deadline) {
			t.Fatal("Prometheus does not scrape the server")
		}
		execute(fmt.Sprintf("INSERT INTO accounts VALUES (%d, 100)", id))
		execute("UPDATE accounts SET balance = balance + 1 WHERE id = 0")
		execute("SELECT sum(balance) FROM accounts")
		time.Sleep(50 * time.Millisecond)
	}
}

// prometheus is the address of a running Prometheus.
type prometheus string

// startPrometheus uses the shipped configuration, with another target and shorter intervals.
func startPrometheus(t *testing.T, target string) prometheus {
	dir := t.TempDir()
	config := write(t, dir, "prometheus.yml", strings.ReplaceAll(read(t, "prometheus/prometheus.yml"), "15s", "500ms"))
	write(t, dir, "alerts.yml", read(t, "prometheus/alerts.yml"))
	write(t, dir, "targets.yml", strings.Replace(read(t, "prometheus/targets.yml"), "127.0.0.1:9433", target, 1))
	address := start(t, `(?s)msg="Listening on".*?address=(\S+).*Server is ready`, "prometheus",
		"--config.file", config, "--storage.tsdb.path", t.TempDir(), "--web.listen-address", "127.0.0.1:0")
	return prometheus(address[0])
}

// hasData reports whether a query returns a number. A quantile of no observations is NaN, which does not count.
func (p prometheus) hasData(t *testing.T, query string) bool {
	t.Helper()
	type sample struct{ Value [2]json.RawMessage }
	answer := get[struct{ Result []sample }](t, p, "query?query="+url.QueryEscape(query))
	return slices.ContainsFunc(answer.Result, func(s sample) bool { return string(s.Value[1]) != `"NaN"` })
}

func get[Data any](t *testing.T, p prometheus, route string) Data {
	t.Helper()
	response, err := http.Get("http://" + string(p) + "/api/v1/" + route)
	must(t, err)
	defer response.Body.Close()
	var answer struct {
		Data  Data
		Error string
	}
	must(t, json.NewDecoder(response.Body).Decode(&answer))
	if response.StatusCode != http.StatusOK {
		t.Fatalf("%s: %s", route, answer.Error)
	}
	return answer.Data
}
