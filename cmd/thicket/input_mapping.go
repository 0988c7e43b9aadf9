package main

import (
	"crypto/tls"
	"fmt"
	"time"
	_ "time/tzdata" // a container may have no zones

	"github.com/spf13/cobra"

	"github.com/thicket-graph/thicket/ingest"
)

// registryPasswordVariable has no flag, since a command line is visible to every user of the machine.
const registryPasswordVariable = "THICKET_SCHEMA_REGISTRY_PASSWORD"

// mappingFlags say how a record becomes updates, whether it is in a file, a topic or a request.
type mappingFlags struct {
	mapping              ingest.Mapping // the flags that need no translation
	timezone, tombstones string

	passwordFile, authorities, certificate, key string // of the schema registry
}

func addMappingFlags(cmd *cobra.Command) *mappingFlags {
	f := new(mappingFlags)
	m, flags := &f.mapping, cmd.Flags()
	flags.StringVar(&m.Columns, "columns", "", "the fields' `roles`, assigned (src=actor.login,dst=@key,weight=none) or in order (src,dst,-,time)")
	flags.StringVar(&m.Where, "where", "", "count only the records that pass this `test`, such as 'type in [\"star\", \"unstar\"]'")
	flags.StringVar(&m.RemoveWhere, "remove-where", "", "records that pass this `test` remove their edge")
	addChoiceFlag(cmd, &f.tombstones, "tombstones", "what an empty Kafka record does to the edge that its key names", "ignore", "remove")
	flags.StringVar(&m.TimeFormat, "time-format", "", "`format` of the times: s, ms, us, ns, min, h, d, w, mixed, excel, dmy, mdy, or a pattern such as '%d.%m.%Y %H:%M'")
	flags.StringVar(&f.timezone, "timezone", "UTC", "`zone` of dates that name none, such as Europe/Paris, Local or +05:30")
	flags.StringVar(&m.Decimal, "decimal", "", "the `mark` before a number's fraction: point or comma")
	flags.BoolVar(&m.Undirected, "undirected", false, "each record gives an edge both ways")
	flags.BoolVar(&m.Bipartite, "bipartite", false, "keep the two sides' IDs apart, as src:ID and dst:ID")
	completeWith(cmd, "time-format", []string{"s", "ms", "us", "ns", "min", "h", "d", "w", "mixed", "excel", "dmy", "mdy"})
	completeWith(cmd, "decimal", []string{"point", "comma"})
	return f
}

// withRegistry adds the flags of a schema registry, which only a topic's records need.
func (f *mappingFlags) withRegistry(cmd *cobra.Command) *mappingFlags {
	r, flags := &f.mapping.Registry, cmd.Flags()
	flags.StringVar(&r.URL, "schema-registry", "", "`URL` of the registry that has the schemas of Avro, Protobuf and JSON records")
	flags.StringVar(&r.User, "schema-registry-user", "", "`name` or API key to log in to it with")
	flags.StringVar(&f.passwordFile, "schema-registry-password-file", "", "`file` that holds the password, or without a user a bearer token; or set "+registryPasswordVariable)
	flags.StringVar(&f.authorities, "schema-registry-ca", "", "PEM `file` of the authorities to trust for it, in place of the system's")
	flags.StringVar(&f.certificate, "schema-registry-cert", "", "PEM `file` of this client's certificate for it")
	flags.StringVar(&f.key, "schema-registry-key", "", "PEM `file` of that certificate's private key")
	return f
}

// config checks the flags, and reads the secrets that they name.
func (f *mappingFlags) config() (m ingest.Mapping, err error) {
	m = f.mapping
	m.Tombstones = f.tombstones == "remove"
	if m.Timezone, err = parseZone(f.timezone); err != nil {
		return m, usageError{err}
	}
	if err := m.Validate(); err != nil {
		return m, usageError{err}
	}
	if m.Registry.URL == "" {
		if m.Registry.User+f.passwordFile+f.authorities+f.certificate+f.key != "" {
			return m, usagef("the --schema-registry-* flags need --schema-registry")
		}
		return m, nil
	}
	if m.Registry.Password, err = f.registryPassword(); err != nil {
		return m, err
	}
	m.Registry.TLS, err = f.registryTLS()
	return m, err
}

func parseZone(name string) (*time.Location, error) {
	for _, layout := range []string{"Z07:00", "Z0700", "Z07"} {
		if t, err := time.Parse(layout, name); err == nil {
			_, offset := t.Zone()
			return time.FixedZone(name, offset), nil
		}
	}
	zone, err := time.LoadLocation(name)
	if err != nil {
		return nil, fmt.Errorf("--timezone: %q is not a zone such as Europe/Paris, Local or +05:30", name)
	}
	return zone, nil
}

func (f *mappingFlags) registryPassword() (string, error) {
	password, err := readSecret("schema-registry-password-file", f.passwordFile, registryPasswordVariable)
	if err != nil {
		return "", err
	}
	if f.mapping.Registry.User != "" && password == "" {
		return "", usagef("--schema-registry-user needs a password in --schema-registry-password-file or %s", registryPasswordVariable)
	}
	return password, nil
}

func (f *mappingFlags) registryTLS() (*tls.Config, error) {
	if (f.certificate == "") != (f.key == "") {
		return nil, usagef("--schema-registry-cert and --schema-registry-key go together")
	}
	return clientTLS("schema-registry", f.authorities, f.certificate, f.key)
}

// clientTLS reads the files of the flags --PREFIX-ca, --PREFIX-cert and --PREFIX-key. Each may be "".
func clientTLS(prefix, authorities, certificate, key string) (*tls.Config, error) {
	pool, err := readAuthorities(prefix+"-ca", authorities)
	config := &tls.Config{RootCAs: pool}
	if err != nil || certificate == "" {
		return config, err
	}
	// Each connection reads the files again, so a renewed certificate needs no restart.
	config.GetClientCertificate = func(*tls.CertificateRequestInfo) (*tls.Certificate, error) {
		pair, err := tls.LoadX509KeyPair(certificate, key)
		if err != nil {
			return nil, fmt.Errorf("--%s-cert and --%[1]s-key: %w", prefix, err)
		}
		return &pair, nil
	}
	_, err = config.GetClientCertificate(nil)
	return config, err
}
