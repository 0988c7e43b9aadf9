package main

import (
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/segmentio/kafka-go/sasl/plain"
	"github.com/spf13/cobra"

	"github.com/thicket-graph/thicket/ingest"
)

func parseConsumerFlags(line string) (*ingest.ConsumerConfig, error) {
	cmd := new(cobra.Command)
	flags := addConsumerFlags(cmd)
	if err := cmd.ParseFlags(strings.Fields(line)); err != nil {
		return nil, err
	}
	return flags.config(cmd)
}

func TestConsumerFlags(t *testing.T) {
	if config, err := parseConsumerFlags(""); config != nil || err != nil {
		t.Errorf("without flags: %+v, %v", config, err)
	}

	password := filepath.Join(t.TempDir(), "password")
	if err := os.WriteFile(password, []byte("\ufeffopen sesame \r\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	got, err := parseConsumerFlags("--brokers a:1,[::1]:2 --topic follows,likes --topic pays --partitions 5,0-2,1 --group g --from 2023-11-14 --on-gap continue" +
		" --sasl plain --sasl-user ann --sasl-password-file " + password)
	want := &ingest.ConsumerConfig{
		Cluster: ingest.Cluster{Brokers: []string{"a:1", "[::1]:2"}, SASL: plain.Mechanism{Username: "ann", Password: "open sesame "}},
		Topic:   "follows", MoreTopics: []string{"likes", "pays"}, Partitions: []int{0, 1, 2, 5}, Group: "g", SkipGaps: true,
		From: ingest.Start{Time: time.Date(2023, 11, 14, 0, 0, 0, 0, time.UTC)},
	}
	if err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v\nwant %+v", got, err, want)
	}
}

func TestBadKafkaFlagsAreNamed(t *testing.T) {
	const topic = "--brokers a:1 --topic t "
	for line, want := range map[string]string{
		"--brokers a:1":                          "--brokers and --topic go together",
		"--topic t":                              "--brokers and --topic go together",
		"--from latest":                          "--from needs --brokers",
		"--brokers localhost --topic t":          "not host:port",
		"--brokers kafka://a:1 --topic t":        "not host:port",
		"--brokers a:1 --topic a/b":              "--topic",
		topic + "--partitions 3-1":               "--partitions",
		topic + "--partitions -1":                "--partitions",
		topic + "--partitions 0-99999999999":     "--partitions",
		topic + "--from yesterday":               "--from",
		topic + "--tls-cert c.pem":               "--tls-key",
		topic + "--tls-ca kafkaflags_test.go":    "no PEM certificate",
		topic + "--tls-cert none --tls-key none": "no such file",
		topic + "--sasl-user ann":                "need --sasl",
		topic + "--sasl plain --sasl-user ann":   passwordVariable,
		"--brokers a:1 --topic t,,u":             "--topic",
		topic + "--sasl oauthbearer":             "one of --sasl-token-url",
		topic + "--sasl oauthbearer --sasl-token-file f --sasl-token-command c":  "one of --sasl-token-url",
		topic + "--sasl oauthbearer --sasl-token-url idp.test":                   "is not an https",
		topic + "--sasl oauthbearer --sasl-token-url https://idp.test":           "--sasl-user",
		topic + "--sasl oauthbearer --sasl-token-file f --sasl-scope s":          "go with --sasl-token-url",
		topic + "--sasl oauthbearer --sasl-token-file f --sasl-extension auth=x": "--sasl-extension",
		topic + "--sasl plain --sasl-token-file f":                               "need --sasl oauthbearer",
	} {
		if _, err := parseConsumerFlags(line); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", line, err, want)
		}
	}
}

func TestARefusedPasswordIsNotShown(t *testing.T) {
	t.Setenv(passwordVariable, "sesame\a")
	_, err := parseConsumerFlags("--brokers a:1 --topic t --sasl scram-sha-256 --sasl-user ann")
	if err == nil || strings.Contains(err.Error(), "sesame") {
		t.Errorf("got %v", err)
	}
}
