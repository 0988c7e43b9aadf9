package daemon

import (
	"cmp"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"go.uber.org/zap"

	"github.com/thicket-graph/thicket/daemon/internal/delivery"
	"github.com/thicket-graph/thicket/daemon/internal/fleet"
	"github.com/thicket-graph/thicket/daemon/internal/replica"
	"github.com/thicket-graph/thicket/internal/kafkalog"
)

var fleetName = regexp.MustCompile(`^[\w.-]{1,200}$`)

func checkFleet(c *Config) error {
	switch {
	case c.Fleet == "" && (c.Copies != 0 || c.GraphPerPartition):
		return errors.New("--copies and --graph-per-partition need --fleet")
	case c.Fleet == "":
	case c.Kafka == nil || c.Listen == "":
		return errors.New("--fleet needs --brokers and --topic, and --listen with --tokens")
	case c.Copies < 0:
		return errors.New("--copies must be at least 1")
	case !fleetName.MatchString(c.Fleet):
		return errors.New("--fleet also names a topic, so it takes up to 200 letters, digits, dots, dashes and underscores")
	case c.Kafka.From.Latest:
		return errors.New("--from latest would give each of a graph's holders another start: in a fleet, give a time")
	case c.Kafka.Group == c.Fleet:
		return errors.New("--group must differ from --fleet")
	}
	return nil
}

func newMember(c Config, url string) (*fleet.Member, error) {
	c.Copies = cmp.Or(c.Copies, DefaultCopies)
	process := prometheus.NewRegistry()
	registerProcess(process, c.Version)
	return fleet.NewMember(fleet.Config{
		Name: c.Fleet, URL: url, Copies: c.Copies, Settings: sharedSettings(&c),
		Cluster: kafkalog.Cluster(c.Kafka.Cluster), Topics: c.Kafka.AllTopics(), PerPartition: c.GraphPerPartition, Partitions: c.Kafka.Partitions,
		Folder: filepath.Join(c.Data, "graphs"), TLS: peerTLS(&c), Engine: c.Engine,
		Version: c.Version, Metrics: process, Log: c.Log, Joined: c.Ready,
		Open: func(name string, partitions []int, folder string, findings *replica.Replica) fleet.Graph {
			own := c
			own.Data, own.Kafka, own.Ready, own.Log = folder, new(*c.Kafka), nil, c.Log.With(zap.String("graph", name))
			if partitions != nil {
				own.Kafka.Partitions = partitions
			}
			return &sharedGraph{graph: newGraph(own, delivery.Origin{Dashboard: url, Graph: name}, findings)}
		},
	})
}

// sharedSettings are those without which two holders would answer differently. Thresholds and receivers
// are not among them, so that they can be changed one member at a time.
func sharedSettings(c *Config) map[string]string {
	s, e := settingsOf(c, settings{}), c.Engine
	repeats := map[bool]string{false: "last", true: "sum"}
	return map[string]string{
		"--topic": strings.Join(c.Kafka.AllTopics(), ","), "--partitions": fmt.Sprint(s.Partitions), "--from": c.Kafka.From.Time.UTC().Format(time.RFC3339),
		"--window": s.Window.String(), "--lateness": cmp.Or(s.Lateness, 24*time.Hour).String(), "--repeats": repeats[s.SumRepeats], "--idle": c.Idle.String(),
		"--influence": s.Influence, "--indexes": fmt.Sprint(e.Indexes, ", rings ", c.DetectRings), "--layers": fmt.Sprintf("%d/%d", e.Shard, e.Shards),
		"the mapping": s.Mapping, "--copies": strconv.Itoa(c.Copies), "--graph-per-partition": strconv.FormatBool(c.GraphPerPartition),
	}
}

// peerTLS also trusts what is in the member's own certificate file, so that members can share a self-signed one.
func peerTLS(c *Config) *tls.Config {
	roots, err := x509.SystemCertPool()
	if err != nil {
		roots = x509.NewCertPool()
	}
	own, _ := os.ReadFile(c.ListenCert) // there may be none
	roots.AppendCertsFromPEM(own)
	return &tls.Config{RootCAs: roots}
}
