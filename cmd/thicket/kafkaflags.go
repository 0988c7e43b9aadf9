package main

import (
	"bytes"
	"crypto/tls"
	"net"
	"regexp"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/thicket-graph/thicket/ingest"
)

// kafkaName is Kafka's rule for the name of a topic.
var kafkaName = regexp.MustCompile(`^[a-zA-Z0-9._-]{1,249}$`)

// kafkaFlags say how to reach a topic.
type kafkaFlags struct {
	brokers []string
	topics  []string
	topic   string // the first of them, once cluster has checked them

	tls                               bool
	tlsCA, tlsCert, tlsKey, tlsServer string

	login loginFlags
}

func addKafkaFlags(cmd *cobra.Command) *kafkaFlags {
	k, flags := new(kafkaFlags), cmd.Flags()
	flags.StringSliceVar(&k.brokers, "brokers", nil, "Kafka's brokers, as `host:port,...`")
	flags.StringSliceVar(&k.topics, "topic", nil, "`name` of the Kafka topic of updates; serve takes several")
	flags.BoolVar(&k.tls, "tls", false, "reach the brokers over TLS; any --tls-* flag implies it")
	flags.StringVar(&k.tlsCA, "tls-ca", "", "PEM `file` of the authorities to trust, in place of the system's")
	flags.StringVar(&k.tlsCert, "tls-cert", "", "PEM `file` of this client's certificate, for mutual TLS")
	flags.StringVar(&k.tlsKey, "tls-key", "", "PEM `file` of that certificate's private key")
	flags.StringVar(&k.tlsServer, "tls-server-name", "", "`name` to expect in the brokers' certificates, in place of their hosts")
	k.login.add(cmd)
	return k
}

// used reports whether the flags ask for Kafka at all.
func (k *kafkaFlags) used() bool {
	return len(k.brokers) > 0 || len(k.topics) > 0
}

// cluster is clusterOfTopics for a command that takes one topic.
func (k *kafkaFlags) cluster() (ingest.Cluster, error) {
	if len(k.topics) > 1 {
		return ingest.Cluster{}, usagef("--topic: this command takes one topic")
	}
	return k.clusterOfTopics()
}

// clusterOfTopics checks the flags, and reads the secrets that they name.
func (k *kafkaFlags) clusterOfTopics() (cluster ingest.Cluster, err error) {
	if len(k.brokers) == 0 || len(k.topics) == 0 {
		return cluster, usagef("--brokers and --topic go together")
	}
	for i := range k.topics {
		k.topics[i] = strings.TrimSpace(k.topics[i])
		if err := checkTopicName("topic", k.topics[i]); err != nil {
			return cluster, err
		}
	}
	k.topic = k.topics[0]
	for _, broker := range k.brokers {
		broker = strings.TrimSpace(broker)
		_, port, _ := net.SplitHostPort(broker)
		if _, err := strconv.ParseUint(port, 10, 16); err != nil {
			return cluster, usagef("--brokers: %q is not host:port, such as localhost:9092", broker)
		}
		cluster.Brokers = append(cluster.Brokers, broker)
	}
	if cluster.TLS, err = k.tlsConfig(); err != nil {
		return cluster, err
	}
	cluster.SASL, err = k.login.mechanism()
	return cluster, err
}

func checkTopicName(flag, name string) error {
	if !kafkaName.MatchString(name) {
		return usagef("--%s: %q is not a topic's name, which has only letters, digits, '.', '_' and '-'", flag, name)
	}
	return nil
}

func (k *kafkaFlags) tlsConfig() (*tls.Config, error) {
	if !k.tls && k.tlsCA+k.tlsCert+k.tlsKey+k.tlsServer == "" {
		return nil, nil
	}
	if (k.tlsCert == "") != (k.tlsKey == "") {
		return nil, usagef("--tls-cert and --tls-key go together")
	}
	config, err := clientTLS("tls", k.tlsCA, k.tlsCert, k.tlsKey)
	if err != nil {
		return nil, err
	}
	config.ServerName = k.tlsServer
	return config, nil
}

func withoutBOM(text []byte) []byte {
	return bytes.TrimPrefix(text, []byte("\ufeff"))
}
