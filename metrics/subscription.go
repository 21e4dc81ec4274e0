package metrics

import (
	"time"

	"github.com/prometheus/client_golang/prometheus"
)

// Subscription is how one subscription fares.
type Subscription struct {
	Database, Name string
	IsUp           bool
	Lag            time.Duration
	Errors         int64
}

var (
	subscriptionLabels = []string{"database", "subscription"}

	subscriptionUp     = prometheus.NewDesc("anker_subscription_up", "1 while a subscription is copying or streaming.", subscriptionLabels, nil)
	subscriptionLag    = prometheus.NewDesc("anker_subscription_lag_seconds", "How far a subscription's tables are behind the publisher.", subscriptionLabels, nil)
	subscriptionErrors = prometheus.NewDesc("anker_subscription_errors_total", "Failures of a subscription, whether or not they stopped it.", subscriptionLabels, nil)
)

// subscriptionCollector asks for the list at each scrape, so the series of a dropped subscription go with it.
type subscriptionCollector func() []Subscription

func (subscriptionCollector) Describe(out chan<- *prometheus.Desc) {
	out <- subscriptionUp
	out <- subscriptionLag
	out <- subscriptionErrors
}

func (list subscriptionCollector) Collect(out chan<- prometheus.Metric) {
	for _, s := range list() {
		var up float64
		if s.IsUp {
			up = 1
		}
		out <- prometheus.MustNewConstMetric(subscriptionUp, prometheus.GaugeValue, up, s.Database, s.Name)
		out <- prometheus.MustNewConstMetric(subscriptionLag, prometheus.GaugeValue, s.Lag.Seconds(), s.Database, s.Name)
		out <- prometheus.MustNewConstMetric(subscriptionErrors, prometheus.CounterValue, float64(s.Errors), s.Database, s.Name)
	}
}
