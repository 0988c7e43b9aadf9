package tests

import (
	"encoding/base64"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/thicket-graph/thicket/internal/kafkatest"
	"github.com/thicket-graph/thicket/querysock"
)

// tokenStart begins every token here. Apache Kafka's own validator for tests takes a JWT without a signature.
var tokenStart = base64.RawURLEncoding.EncodeToString([]byte(`{"alg":"none"}`))

func newToken(user string, life time.Duration) string {
	claims := fmt.Appendf(nil, `{"sub":%q,"exp":%d}`, user, time.Now().Add(life).Unix())
	return tokenStart + "." + base64.RawURLEncoding.EncodeToString(claims) + "."
}

func checkNoToken(t *testing.T, outputs ...string) {
	t.Helper()
	checkNoPassword(t, outputs...)
	for _, output := range outputs {
		if strings.Contains(output, tokenStart) {
			t.Errorf("a token shows in %s", output)
		}
	}
}

// withToken returns the flags with which a user reads a topic.
func withToken(t *testing.T, at guardedListeners, topic *kafkatest.Topic, user string) []string {
	file := secretFile(t, []byte(newToken(user, time.Hour)+"\n"))
	return []string{"--brokers", at.oauth, "--topic", topic.Name, "--sasl", "oauthbearer", "--sasl-token-file", file}
}

// steadily is await for a daemon that must stay ready, and warn of nothing.
func (s *server) steadily(what string, holds func(querysock.Status) bool) {
	s.t.Helper()
	s.await(what, func(status querysock.Status) bool {
		if !status.Ready {
			s.t.Fatalf("unready before %s: %s", what, status.Problem)
		}
		return holds(status)
	})
	if strings.Contains(s.log(), "trouble with Kafka") {
		s.t.Fatal("the daemon has warned")
	}
}

// The daemon outlives several sessions and tokens.
func testOAuth(t *testing.T, at guardedListeners) {
	var issued atomic.Int64
	issuer := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Type", "application/json")
		if user, secret, _ := r.BasicAuth(); user != saslUser || secret != saslPassword || r.FormValue("scope") != "kafka" {
			w.WriteHeader(http.StatusUnauthorized)
			fmt.Fprint(w, `{"error":"invalid_client"}`)
			return
		}
		issued.Add(1)
		fmt.Fprintf(w, `{"access_token":%q,"expires_in":8}`, newToken(saslUser, 8*time.Second))
	}))
	defer issuer.Close()

	topic := (&kafkatest.Broker{Address: at.open}).NewTopic(t, 2)
	oauth := func(flags ...string) []string {
		return append([]string{"--brokers", at.oauth, "--topic", topic.Name, "--sasl", "oauthbearer"}, flags...)
	}
	client := func(secret string) []string {
		return oauth("--sasl-token-url", issuer.URL, "--sasl-scope", "kafka", "--sasl-user", saslUser, "--sasl-password-file", secretFile(t, []byte(secret)))
	}
	s := serve(t, client(saslPassword)...)
	s.steadily("the token has been renewed twice", func(querysock.Status) bool { return issued.Load() >= 3 })

	command := "cat " + secretFile(t, []byte(newToken(saslUser, time.Hour)))
	if _, stderr, status := thicket(t, "a hub", append([]string{"send", "-"}, oauth("--sasl-token-command", command, "--sasl-extension", "pool=p1")...)...); status != 0 {
		t.Fatal(stderr)
	}
	s.awaitFollowers("a")
	checkNoToken(t, s.log())

	for problem, flags := range map[string][]string{
		"invalid_client":               client(wrongPassword),
		"the broker refused the token": oauth("--sasl-token-file", secretFile(t, []byte(newToken("", time.Hour)))),
	} {
		_, stderr, status := thicket(t, "no hub", append([]string{"send", "-"}, flags...)...)
		if status == 0 || !strings.Contains(stderr, problem) {
			t.Errorf("send: status %d: %s", status, stderr)
		}
		refused := newServer(t, flags...)
		refused.launch()
		refused.awaitProblem(problem)
		checkNoToken(t, stderr, refused.log(), string(refused.ask("status")))
		refused.kill()
	}
}

func testReadOnlyACL(t *testing.T, at guardedListeners) {
	topic := (&kafkatest.Broker{Address: at.open}).NewTopic(t, 2)
	topic.Write(0, follows("a b")...)
	flags := withToken(t, at, topic, "reader")
	s := newServer(t, append(flags, "--group", "forbidden")...)
	s.launch()
	s.awaitProblem("Topic Authorization Failed")

	topic.AllowReading("reader")
	s.awaitFollowers("a b")
	eventually(t, "it warns of the group", func() bool { return strings.Contains(s.log(), "Group Authorization Failed") })
	if _, stderr, status := thicket(t, "no hub", append([]string{"send", "-"}, flags...)...); status == 0 || !strings.Contains(stderr, "Authorization Failed") {
		t.Errorf("send: status %d: %s", status, stderr)
	}
	s.stop()
	topic.Write(0, follows("c")...)
	s.start()
	s.awaitFollowers("a b c")
}

// The daemon resumes under the quota, so it has to read a record again to know the log.
func testQuota(t *testing.T, at guardedListeners) {
	const records, size = 500, 1 << 10
	topic := (&kafkatest.Broker{Address: at.open}).NewTopic(t, 1)
	topic.AllowReading("limited")
	topic.LimitReading("limited", 100<<10)
	topic.Write(0, follows("first")...)
	s := serve(t, withToken(t, at, topic, "limited")...)
	s.awaitSeq(1)
	s.stop()

	values := make([]string, records)
	for i := range values {
		values[i] = fmt.Sprintf("%d hub%*s", i, size, "")
	}
	topic.WriteRecords(kafkatest.Records(0, values...), kgo.ProducerBatchCompression(kgo.NoCompression()), kgo.ProducerBatchMaxBytes(16<<10))
	s.start()
	var status querysock.Status
	s.steadily("it has read everything", func(now querysock.Status) bool { status = now; return now.Seq == records+1 })
	if status.Throttled == 0 || s.metric("thicket_kafka_throttled_seconds") == 0 {
		t.Errorf("no throttling shows in %+v", status)
	}
}
