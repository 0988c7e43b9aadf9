package daemon

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/thicket-graph/thicket/querysock"
)

func TestWebhookGetsEveryAlertInOrderThroughAnOutageAndARestart(t *testing.T) {
	var (
		up       atomic.Bool
		mu       sync.Mutex
		received []string
		link     string
	)
	receiver := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if !up.Load() {
			http.Redirect(w, r, "/login", http.StatusFound)
			return
		}
		var message struct{ ID, Link string }
		body, _ := io.ReadAll(r.Body)
		if json.Unmarshal(body, &message) != nil || r.Header.Get("Webhook-Id") != message.ID || !strings.HasPrefix(r.Header.Get("Webhook-Signature"), "v1,") {
			t.Errorf("got %v: %s", r.Header, body)
		}
		mu.Lock()
		defer mu.Unlock()
		received, link = append(received, message.ID), message.Link
	}))
	defer receiver.Close()
	stuck := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		_, _ = io.Copy(io.Discard, r.Body)
		<-r.Context().Done()
	}))
	defer stuck.Close()

	config := ringConfig(t)
	config.Webhook, config.WebhookSecret, config.Advertise = receiver.URL+"/hush-hush", "whsec_aHVzaC1odXNo", "https://thicket.example/"
	config.Alertmanager = stuck.URL
	r := start(t, config)
	r.post(siteWithRing(1000)...)
	r.waitForAlerts(querysock.RingOpened)
	r.post(tick(9000))
	alerts := r.waitForAlerts(querysock.RingOpened, querysock.RingClosed)
	r.waitForMetric(`receiver_undelivered{receiver="webhook"} 2`)
	eventually(t, "a failure is counted", func() bool { return strings.Contains(r.metrics(), `delivery_failures_total{receiver="webhook"}`) })
	r.stop()
	if logged := fmt.Sprint(r.logs.All()); strings.Contains(logged, "hush") || strings.Contains(logged, "aHVz") {
		t.Errorf("a secret is in the log: %s", logged)
	}

	up.Store(true)
	for range 2 {
		r = start(t, config)
		r.waitForMetric(`receiver_undelivered{receiver="webhook"} 0`)
		r.waitForMetric(`receiver_undelivered{receiver="alertmanager"} 2`)
		r.stop()
	}
	if !slices.Equal(received, []string{alerts[0].ID, alerts[1].ID}) || link != "https://thicket.example/#case?id="+alerts[0].Ring.ID {
		t.Errorf("received %v, with the link %s", received, link)
	}
}
