package daemon

import (
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/thicket-graph/thicket/querysock"
)

const someTokens = "\ufeff# the team\r\nread reader-0123456789 Ann Lee # until May\r\n\r\nWRITE\twriter-0123456789\tBob\r\n"

func listeningConfig(t *testing.T) Config {
	config := ringConfig(t)
	config.Listen, config.Tokens = "127.0.0.1:0", filepath.Join(t.TempDir(), "tokens")
	must(t, os.WriteFile(config.Tokens, []byte(someTokens), 0o600))
	return config
}

func (r *running) url() string {
	return fmt.Sprint(r.logs.FilterMessageSnippet("serving the API").All()[0].ContextMap()["url"])
}

func (r *running) as(token string, config *tls.Config) *querysock.Client {
	client, err := querysock.NewURLClient(r.url(), token, config)
	must(r.t, err)
	r.t.Cleanup(client.Close)
	return client
}

func TestEveryRouteOverTCPWantsTheRightToken(t *testing.T) {
	config := listeningConfig(t)
	config.Dashboard = http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(http.StatusTeapot) })
	r := start(t, config)
	defer http.DefaultClient.CloseIdleConnections()
	status := func(method, path, authorization string) int {
		request, err := http.NewRequest(strings.ToUpper(method), r.url()+path, nil)
		must(t, err)
		request.Header.Set("Authorization", authorization)
		request.Header.Set("Cookie", "token=writer-0123456789")
		reply, err := http.DefaultClient.Do(request)
		must(t, err)
		reply.Body.Close()
		return reply.StatusCode
	}

	var api struct{ Paths map[string]map[string]any }
	must(t, r.Get(t.Context(), "/v1/openapi.json", nil, &api))
	for path, methods := range api.Paths {
		for method := range methods {
			open, writes := path == "/healthz" || path == "/readyz", method == "post"
			for _, stranger := range []string{"", "Bearer", "Bearer wrong", "Basic writer-0123456789", "Bearer Ann"} {
				if got := status(method, path, stranger); (got == http.StatusUnauthorized) == open {
					t.Errorf("%s with %q: %d", path, stranger, got)
				}
			}
			if got := status(method, path, "Bearer reader-0123456789"); got == http.StatusUnauthorized || (got == http.StatusForbidden) != writes {
				t.Errorf("%s for a reader: %d", path, got)
			}
			if got := status(method, path, "bearer writer-0123456789"); got == http.StatusUnauthorized || (got == http.StatusForbidden) != (path == "/v1/backup") {
				t.Errorf("%s for a writer: %d", path, got)
			}
		}
	}
	if got := status("get", "/", ""); got != http.StatusTeapot || len(api.Paths) < 25 {
		t.Errorf("the page: %d, after %d routes", got, len(api.Paths))
	}
	if logged := fmt.Sprint(r.logs.All()); strings.Contains(logged, "0123456789") {
		t.Errorf("a token is in the log: %s", logged)
	}
}

func TestTokensAreReloadedAndAWithdrawnOneEndsItsWatch(t *testing.T) {
	config, reload := listeningConfig(t), make(chan os.Signal)
	config.Reload = reload
	r := start(t, config)
	receipt, err := r.as("writer-0123456789", nil).Judge(t.Context(), querysock.VerdictRequest{Vertex: "eve", Verdict: querysock.Fraud})
	if err != nil || receipt.By != "Bob" {
		t.Errorf("receipt = %+v, %v", receipt, err)
	}
	reader := r.as("reader-0123456789", nil)
	events, err := reader.Watch(t.Context(), querysock.WatchQuery{})
	must(t, err)

	must(t, os.WriteFile(config.Tokens, []byte("secret-0123456789 read Ann\n"), 0o600))
	reload <- syscall.SIGHUP
	eventually(t, "the failure is logged", func() bool { return r.logs.FilterMessageSnippet("cannot reload").Len() == 1 })
	if logged := fmt.Sprint(r.logs.FilterMessageSnippet("cannot reload").All()[0].ContextMap()); !strings.Contains(logged, "line 1") || strings.Contains(logged, "secret") {
		t.Errorf("logged %s", logged)
	}
	_, err = reader.Status(t.Context())
	must(t, err)

	must(t, os.WriteFile(config.Tokens, []byte("read another-0123456789 Cat\n"), 0o600))
	reload <- syscall.SIGHUP
	for _, err := range events {
		if !errors.Is(err, io.ErrUnexpectedEOF) {
			t.Errorf("the watch gave %v", err)
		}
	}
	_, err = reader.Status(t.Context())
	checkRefused(t, err, querysock.CodeUnauthorized, "THICKET_TOKEN")
	t.Setenv("THICKET_TOKEN", "another-0123456789")
	_, err = r.as("", nil).Status(t.Context())
	must(t, err)
}

func TestTLS(t *testing.T) {
	lender := httptest.NewTLSServer(nil) // of a certificate for 127.0.0.1
	lender.Close()
	key, err := x509.MarshalPKCS8PrivateKey(lender.TLS.Certificates[0].PrivateKey)
	must(t, err)
	config := listeningConfig(t)
	config.ListenCert, config.ListenKey = config.Tokens+".crt", config.Tokens+".key"
	must(t, os.WriteFile(config.ListenCert, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: lender.Certificate().Raw}), 0o600))
	must(t, os.WriteFile(config.ListenKey, pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key}), 0o600))
	r := start(t, config)

	trusting := &tls.Config{RootCAs: x509.NewCertPool()}
	trusting.RootCAs.AddCert(lender.Certificate())
	_, err = r.as("reader-0123456789", trusting).Status(t.Context())
	must(t, err)
	if _, err := r.as("reader-0123456789", nil).Status(t.Context()); err == nil {
		t.Error("a client trusted an unknown certificate")
	}
}

func TestCrowdOnThePortLeavesTheSocketFree(t *testing.T) {
	r := start(t, listeningConfig(t))
	for range 600 {
		conn, err := net.Dial("tcp", strings.TrimPrefix(r.url(), "http://"))
		must(t, err)
		defer conn.Close()
	}
	_, err := r.as("reader-0123456789", nil).Status(t.Context())
	checkRefused(t, err, querysock.CodeOverloaded, "connections")
	r.post(add("ann", "bob", 1000))
}
