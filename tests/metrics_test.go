package tests

import (
	"context"
	"io"
	"net"
	"net/http"
	"strconv"
	"strings"
)

// metrics returns the text of /metrics.
func (s *server) metrics() string {
	s.t.Helper()
	client := http.Client{Transport: &http.Transport{
		DisableKeepAlives: true,
		DialContext:       func(context.Context, string, string) (net.Conn, error) { return net.Dial("unix", s.socket) },
	}}
	response, err := client.Get("http://localhost/metrics")
	must(s.t, err)
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	must(s.t, err)
	return string(text)
}

// metric returns one sample, named as /metrics writes it, labels and all.
func (s *server) metric(name string) float64 {
	s.t.Helper()
	_, rest, found := strings.Cut(s.metrics(), "\n"+name+" ")
	if !found {
		s.t.Fatalf("there is no metric %s", name)
	}
	text, _, _ := strings.Cut(rest, "\n")
	value, err := strconv.ParseFloat(text, 64)
	must(s.t, err)
	return value
}
