package oauthbearer

import (
	"context"
	"encoding/base64"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"golang.org/x/oauth2/clientcredentials"
)

func TestATokenIsRenewedHalfWayAndOutlivesItsSource(t *testing.T) {
	began, calls, down := time.Unix(1_700_000_000, 0), 0, false
	now := began
	m, err := New(func(context.Context) (Token, error) {
		calls++
		if down {
			return Token{}, errors.New("down")
		}
		return Token{fmt.Sprint("t", calls), now.Add(100 * time.Second)}, nil
	}, map[string]string{"pool": "p-1", "cluster": "c-1"})
	if err != nil {
		t.Fatal(err)
	}
	m.now = func() time.Time { return now }

	for _, step := range []struct {
		second        int
		down, refused bool
		want          string
	}{
		{second: 0, want: "t1"},
		{second: 49, want: "t1"},
		{second: 50, want: "t2"},
		{second: 100, down: true, want: "t2"},
		{second: 149, down: true, want: "t2"},
		{second: 150, down: true},
		{second: 155, refused: true, want: "t5"},
		{second: 156, want: "t5"},
		{second: 160, want: "t6"},
	} {
		now, down = began.Add(time.Duration(step.second)*time.Second), step.down
		session, message, err := m.Start(t.Context())
		if want := "n,,\x01auth=Bearer " + step.want + "\x01cluster=c-1\x01pool=p-1\x01\x01"; (err != nil) != (step.want == "") || err == nil && string(message) != want {
			t.Fatalf("at %d s: got %q, %v; want %q", step.second, message, err, step.want)
		}
		if step.refused {
			_, _, err := session.Next(t.Context(), []byte(`{"status":"invalid_token","detail":"t5"}`))
			if err == nil || !strings.Contains(err.Error(), "invalid_token") || strings.Contains(err.Error(), "t5") {
				t.Fatalf("the refusal is %v", err)
			}
		}
	}
}

func TestSources(t *testing.T) {
	jwt := "e30." + base64.RawURLEncoding.EncodeToString([]byte(`{"exp":1700000000}`)) + "."
	file := func(text string) Source {
		path := filepath.Join(t.TempDir(), "token")
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		return File(path)
	}
	endpoint := func(status int, body string) Source {
		server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("Content-Type", "application/json")
			w.WriteHeader(status)
			fmt.Fprint(w, body)
		}))
		t.Cleanup(server.Close)
		return Endpoint(&clientcredentials.Config{TokenURL: server.URL, ClientID: "ann", ClientSecret: "sesame"})
	}
	for name, c := range map[string]struct {
		source      Source
		want, fault string
		expires     bool
	}{
		"a file from Windows":   {source: file("\ufeffsesame\r\n"), want: "sesame"},
		"a header's value":      {source: file("Bearer sesame=="), want: "sesame=="},
		"a JWT":                 {source: file(jwt + "\n"), want: jwt, expires: true},
		"a saved answer":        {source: file("{\n \"access_token\": \"sesame\"\n}"), want: "sesame"},
		"an empty file":         {source: file(""), fault: "want one token"},
		"two tokens":            {source: file("sesame\nsesame"), fault: "want one token"},
		"a smuggled extension":  {source: file("sesame\x01a=b"), fault: "want one token"},
		"a huge file":           {source: file(strings.Repeat("sesame", maxTokenSize)), fault: "too long"},
		"a command":             {source: Command("echo ses'ame' | cat"), want: "sesame"},
		"a failing command":     {source: Command("echo sesame; echo sesame >&2; exit 3"), fault: "exit status 3"},
		"an endpoint":           {source: endpoint(200, `{"access_token":"sesame","expires_in":60}`), want: "sesame", expires: true},
		"a refusal":             {source: endpoint(401, `{"error":"invalid_client","error_description":"not sesame"}`), fault: "401 (invalid_client)"},
		"an answer of nonsense": {source: endpoint(200, `sesame`), fault: "no access_token"},
	} {
		token, err := c.source(t.Context())
		if token.Value != c.want || token.Expiry.IsZero() == c.expires || (err != nil) != (c.fault != "") {
			t.Errorf("%s: got %v, %v", name, token, err)
		}
		if err != nil && (!strings.Contains(err.Error(), c.fault) || strings.Contains(err.Error(), "sesame")) {
			t.Errorf("%s: the error is %q, want %q and no secret", name, err, c.fault)
		}
	}
}
