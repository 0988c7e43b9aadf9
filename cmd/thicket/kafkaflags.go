package main

import (
	"bytes"
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"net"
	"os"
	"regexp"
	"strconv"
	"strings"

	"github.com/segmentio/kafka-go/sasl"
	"github.com/segmentio/kafka-go/sasl/plain"
	"github.com/segmentio/kafka-go/sasl/scram"
	"github.com/spf13/cobra"

	"github.com/thicket-graph/thicket/ingest"
)

// passwordVariable has no flag, since a command line is visible to every user of the machine.
const passwordVariable = "THICKET_SASL_PASSWORD"

// kafkaName is Kafka's rule for the name of a topic.
var kafkaName = regexp.MustCompile(`^[a-zA-Z0-9._-]{1,249}$`)

// kafkaFlags say how to reach a topic.
type kafkaFlags struct {
	brokers []string
	topic   string

	tls                               bool
	tlsCA, tlsCert, tlsKey, tlsServer string

	sasl, saslUser, saslPasswordFile string
}

func addKafkaFlags(cmd *cobra.Command) *kafkaFlags {
	k, flags := new(kafkaFlags), cmd.Flags()
	flags.StringSliceVar(&k.brokers, "brokers", nil, "Kafka's brokers, as `host:port,...`")
	flags.StringVar(&k.topic, "topic", "", "`name` of the Kafka topic of updates")
	flags.BoolVar(&k.tls, "tls", false, "reach the brokers over TLS; any --tls-* flag implies it")
	flags.StringVar(&k.tlsCA, "tls-ca", "", "PEM `file` of the authorities to trust, in place of the system's")
	flags.StringVar(&k.tlsCert, "tls-cert", "", "PEM `file` of this client's certificate, for mutual TLS")
	flags.StringVar(&k.tlsKey, "tls-key", "", "PEM `file` of that certificate's private key")
	flags.StringVar(&k.tlsServer, "tls-server-name", "", "`name` to expect in the brokers' certificates, in place of their hosts")
	addChoiceFlag(cmd, &k.sasl, "sasl", "how to log in to the brokers", "none", "plain", "scram-sha-256", "scram-sha-512")
	flags.StringVar(&k.saslUser, "sasl-user", "", "`name` to log in with")
	flags.StringVar(&k.saslPasswordFile, "sasl-password-file", "", "`file` that holds the password; or set "+passwordVariable)
	return k
}

// used reports whether the flags ask for Kafka at all.
func (k *kafkaFlags) used() bool {
	return len(k.brokers) > 0 || k.topic != ""
}

// cluster checks the flags, and reads the secrets that they name.
func (k *kafkaFlags) cluster() (cluster ingest.Cluster, err error) {
	if len(k.brokers) == 0 || k.topic == "" {
		return cluster, usagef("--brokers and --topic go together")
	}
	if err := checkTopicName("topic", k.topic); err != nil {
		return cluster, err
	}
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
	cluster.SASL, err = k.saslMechanism()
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
	config := &tls.Config{ServerName: k.tlsServer}
	if k.tlsCA != "" {
		authorities, err := os.ReadFile(k.tlsCA)
		if err != nil {
			return nil, fmt.Errorf("--tls-ca: %w", err)
		}
		config.RootCAs = x509.NewCertPool()
		if !config.RootCAs.AppendCertsFromPEM(withoutBOM(authorities)) {
			return nil, fmt.Errorf("--tls-ca: %s holds no PEM certificate", k.tlsCA)
		}
	}
	if k.tlsCert != "" {
		// Each connection reads the files again, so a renewed certificate needs no restart.
		config.GetClientCertificate = func(*tls.CertificateRequestInfo) (*tls.Certificate, error) {
			certificate, err := tls.LoadX509KeyPair(k.tlsCert, k.tlsKey)
			if err != nil {
				return nil, fmt.Errorf("--tls-cert and --tls-key: %w", err)
			}
			return &certificate, nil
		}
		if _, err := config.GetClientCertificate(nil); err != nil {
			return nil, err
		}
	}
	return config, nil
}

func (k *kafkaFlags) saslMechanism() (sasl.Mechanism, error) {
	if k.sasl == "none" {
		if k.saslUser != "" || k.saslPasswordFile != "" {
			return nil, usagef("--sasl-user and --sasl-password-file need --sasl")
		}
		return nil, nil
	}
	password := os.Getenv(passwordVariable)
	if k.saslPasswordFile != "" {
		content, err := os.ReadFile(k.saslPasswordFile)
		if err != nil {
			return nil, fmt.Errorf("--sasl-password-file: %w", err)
		}
		password = strings.TrimRight(string(withoutBOM(content)), "\r\n")
	}
	if k.saslUser == "" || password == "" {
		return nil, usagef("--sasl needs --sasl-user, and a password in --sasl-password-file or %s", passwordVariable)
	}
	if k.sasl == "plain" {
		return plain.Mechanism{Username: k.saslUser, Password: password}, nil
	}
	algorithm := map[string]scram.Algorithm{"scram-sha-256": scram.SHA256, "scram-sha-512": scram.SHA512}[k.sasl]
	mechanism, err := scram.Mechanism(algorithm, k.saslUser, password)
	if err != nil { // it quotes the password
		return nil, usagef("--sasl: the user or the password has a character that SCRAM forbids")
	}
	return mechanism, nil
}

func withoutBOM(text []byte) []byte {
	return bytes.TrimPrefix(text, []byte("\ufeff"))
}
