package tests

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kfake"

	"github.com/thicket-graph/thicket/internal/kafkatest"
)

const (
	saslUser      = "ann"
	saslPassword  = "open-sesame"
	wrongPassword = "open-barley"
)

// An identity is a self-signed certificate for 127.0.0.1 and kafka.test, in PEM files.
type identity struct {
	cert, key, both string
	pair            tls.Certificate
	pool            *x509.CertPool
}

func newIdentity(t *testing.T, name string) identity {
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	must(t, err)
	template := &x509.Certificate{
		Subject: pkix.Name{CommonName: name}, DNSNames: []string{"kafka.test"}, IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)},
		NotBefore: time.Now().Add(-time.Hour), NotAfter: time.Now().Add(24 * time.Hour),
	}
	certDER, err := x509.CreateCertificate(rand.Reader, template, template, key.Public(), key)
	must(t, err)
	keyDER, err := x509.MarshalPKCS8PrivateKey(key)
	must(t, err)
	certPEM, keyPEM := pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: certDER}), pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: keyDER})

	id := identity{cert: secretFile(t, certPEM), key: secretFile(t, keyPEM), both: secretFile(t, slices.Concat(keyPEM, certPEM)), pool: x509.NewCertPool()}
	id.pair, err = tls.X509KeyPair(certPEM, keyPEM)
	must(t, err)
	id.pool.AddCert(id.pair.Leaf)
	return id
}

func secretFile(t *testing.T, content []byte) string {
	path := filepath.Join(t.TempDir(), "secret")
	must(t, os.WriteFile(path, content, 0o600))
	return path
}

// guardedListeners are the addresses of brokers that ask for TLS, for a client's certificate too, and for a login over TLS.
// Apache Kafka also has one that asks for nothing, and one that takes tokens and ends sessions after two seconds.
type guardedListeners struct{ tls, mutual, sasl, open, oauth string }

func guardedFake(t *testing.T, broker, client identity) guardedListeners {
	certificates := []tls.Certificate{broker.pair}
	return guardedListeners{
		tls:    kafkatest.Fake(t, kfake.TLS(&tls.Config{Certificates: certificates})).Address,
		mutual: kafkatest.Fake(t, kfake.TLS(&tls.Config{Certificates: certificates, ClientAuth: tls.RequireAndVerifyClientCert, ClientCAs: client.pool})).Address,
		sasl: kafkatest.Fake(t, kfake.TLS(&tls.Config{Certificates: certificates}), kfake.EnableSASL(),
			kfake.Superuser("PLAIN", saslUser, saslPassword),
			kfake.Superuser("SCRAM-SHA-256", saslUser, saslPassword),
			kfake.Superuser("SCRAM-SHA-512", saslUser, saslPassword)).Address,
	}
}

func guardedApache(t *testing.T, broker, client identity) guardedListeners {
	cluster, port := kafkatest.ApacheCluster(t, 1), kafkatest.UnusedPorts(5)
	address := func(i int) string { return kafkatest.Loopback(port + i) }
	at, controller := guardedListeners{address(0), address(1), address(2), cluster.Address, address(3)}, address(4)
	listeners := fmt.Sprintf("PLAINTEXT://%s,TLS://%s,MUTUAL://%s,SASL://%s,OAUTH://%s", at.open, at.tls, at.mutual, at.sasl, at.oauth)
	const scramModule = ".sasl.jaas.config=org.apache.kafka.common.security.scram.ScramLoginModule required;"
	cluster.Configure(
		"listeners="+listeners+",CONTROLLER://"+controller,
		"advertised.listeners="+listeners,
		"controller.quorum.voters=0@"+controller,
		"listener.security.protocol.map=PLAINTEXT:PLAINTEXT,CONTROLLER:PLAINTEXT,TLS:SSL,MUTUAL:SSL,SASL:SASL_SSL,OAUTH:SASL_PLAINTEXT",
		"authorizer.class.name=org.apache.kafka.metadata.authorizer.StandardAuthorizer",
		"super.users=User:ANONYMOUS;User:CN=client;User:"+saslUser,
		"quota.window.num=2",
		"listener.name.oauth.sasl.enabled.mechanisms=OAUTHBEARER",
		`listener.name.oauth.oauthbearer.sasl.jaas.config=org.apache.kafka.common.security.oauthbearer.OAuthBearerLoginModule required unsecuredLoginStringClaim_sub="broker";`,
		"listener.name.oauth.oauthbearer.connections.max.reauth.ms=2000",
		"ssl.keystore.type=PEM", "ssl.keystore.location="+broker.both,
		"ssl.truststore.type=PEM", "ssl.truststore.location="+client.cert,
		"listener.name.mutual.ssl.client.auth=required",
		"sasl.enabled.mechanisms=PLAIN,SCRAM-SHA-256,SCRAM-SHA-512",
		fmt.Sprintf("listener.name.sasl.plain.sasl.jaas.config=org.apache.kafka.common.security.plain.PlainLoginModule required user_%s=%q;", saslUser, saslPassword),
		"listener.name.sasl.scram-sha-256"+scramModule,
		"listener.name.sasl.scram-sha-512"+scramModule,
		fmt.Sprintf("--add-scram=SCRAM-SHA-256=[name=%s,password=%s]", saslUser, saslPassword),
		fmt.Sprintf("--add-scram=SCRAM-SHA-512=[name=%s,password=%s]", saslUser, saslPassword))
	cluster.Start()
	cluster.NewTopic(t, 1) // it listens before it serves
	return at
}

func TestTLSAndSASL(t *testing.T) {
	t.Parallel()
	broker, client, stranger := newIdentity(t, "broker"), newIdentity(t, "client"), newIdentity(t, "stranger")
	for kind, start := range map[string]func(*testing.T, identity, identity) guardedListeners{"fake": guardedFake, "apache": guardedApache} {
		t.Run(kind, func(t *testing.T) {
			t.Parallel()
			at, trust := start(t, broker, client), "--tls-ca="+broker.cert
			login := func(mechanism, password string) []string {
				return []string{trust, "--sasl", mechanism, "--sasl-user", saslUser, "--sasl-password-file", secretFile(t, []byte(password+"\n"))}
			}
			for _, c := range []struct {
				name, address string
				flags         []string
				problem       string
			}{
				{"tls", at.tls, []string{trust}, ""},
				{"tls-by-name", at.tls, []string{trust, "--tls-server-name=kafka.test"}, ""},
				{"mutual", at.mutual, []string{trust, "--tls-cert", client.cert, "--tls-key", client.key}, ""},
				{"plain", at.sasl, login("plain", saslPassword), ""},
				{"scram-256", at.sasl, login("scram-sha-256", saslPassword), ""},
				{"scram-512", at.sasl, login("scram-sha-512", saslPassword), ""},

				{"no-tls", at.tls, nil, "check the TLS and SASL settings"},
				{"untrusted-broker", at.tls, []string{"--tls-ca", stranger.cert}, "unknown authority"},
				{"wrong-name", at.tls, []string{trust, "--tls-server-name=other.test"}, "not other.test"},
				{"no-certificate", at.mutual, []string{trust}, "check the TLS and SASL settings"},
				{"untrusted-client", at.mutual, []string{trust, "--tls-cert", stranger.cert, "--tls-key", stranger.key}, "check the TLS and SASL settings"},
				{"no-login", at.sasl, []string{trust}, "check the TLS and SASL settings"},
				{"wrong-plain", at.sasl, login("plain", wrongPassword), "SASL"},
				{"wrong-scram", at.sasl, login("scram-sha-512", wrongPassword), "SASL"},
			} {
				t.Run(c.name, func(t *testing.T) {
					checkAccess(t, append([]string{"--brokers", c.address, "--topic", c.name}, c.flags...), c.problem)
				})
			}

			t.Run("password-from-the-environment", func(t *testing.T) {
				s := newServer(t, "--brokers", at.sasl, "--topic", "unused", trust, "--sasl", "plain", "--sasl-user", saslUser)
				s.env = []string{"THICKET_SASL_PASSWORD=" + saslPassword}
				s.launch()
				s.awaitProblem("no such topic") // which only a client that has logged in is told
				checkNoPassword(t, s.log(), string(s.ask("status")))
			})

			if at.oauth != "" { // the in-process broker has neither tokens nor quotas
				t.Run("oauth", func(t *testing.T) { t.Parallel(); testOAuth(t, at) })
				t.Run("read-only", func(t *testing.T) { t.Parallel(); testReadOnlyACL(t, at) })
				t.Run("quota", func(t *testing.T) { t.Parallel(); testQuota(t, at) })
			}
		})
	}
}

// checkAccess has send and serve use the flags. Both must work, or both must report the problem.
func checkAccess(t *testing.T, flags []string, problem string) {
	stdout, stderr, status := thicket(t, strings.Join(follows("a b"), "\n"), append([]string{"send", "-"}, flags...)...)
	if (status == 0) != (problem == "") || !strings.Contains(stderr, problem) {
		t.Fatalf("send: status %d: %s", status, stderr)
	}
	s := newServer(t, flags...)
	s.launch()
	if problem == "" {
		s.awaitFollowers("a b")
	} else {
		s.awaitProblem(problem)
	}
	checkNoPassword(t, stdout, stderr, s.log(), string(s.ask("status")))
}

func checkNoPassword(t *testing.T, outputs ...string) {
	t.Helper()
	for _, output := range outputs {
		if strings.Contains(output, saslPassword) || strings.Contains(output, wrongPassword) {
			t.Errorf("a password shows in %s", output)
		}
	}
}
