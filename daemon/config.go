package daemon

import (
	"cmp"
	"errors"
	"io/fs"
	"net/http"
	"os"
	"slices"
	"time"

	"go.uber.org/zap"

	"github.com/thicket-graph/thicket/ingest"
	"github.com/thicket-graph/thicket/internal/machine"
	"github.com/thicket-graph/thicket/maintain"
)

// What a [Config]'s fields mean when they are left zero.
const (
	DefaultCheckpointEvery = time.Second
	DefaultMaxSkew         = 5 * time.Minute
	DefaultMaxEdges        = 100_000_000
	DefaultRingsCPU        = 0.25
	DefaultHistoryEvery    = time.Minute
	DefaultHistoryKeep     = 7 * 24 * time.Hour
	DefaultCopies          = 2
	DefaultCasesKeep       = 90 * 24 * time.Hour
)

// Config says what a daemon is to do. Only Data and Socket are required.
type Config struct {
	Data        string      // the store's folder
	Socket      string      // the path to answer on
	SocketMode  fs.FileMode // 0: this user only
	SocketGroup string
	Metrics     string // a TCP address for /metrics, /healthz and /readyz; "" for none

	// Listen is a TCP address for the API and the Dashboard; "" for none. It needs Tokens, the path of a
	// file whose lines are "read TOKEN NAME" or "write TOKEN NAME".
	Listen, Tokens        string
	ListenCert, ListenKey string       // the paths of PEM files; "" for plain HTTP
	Advertise             string       // the URL at which others reach Listen; "" for one made from it
	Dashboard             http.Handler // gets the paths there that are not the API's; nil for none

	// Fleet is the consumer group in which daemons share Kafka's graphs; "" for a daemon on its own. It needs Listen.
	Fleet             string
	Copies            int  // how many members hold each graph
	GraphPerPartition bool // with false, the whole topic is one graph

	Engine maintain.Config
	// Influence sets vertices' given influence at start-up, unless the store has had these same values before.
	Influence map[string]float64
	// Kafka is the topic to read. If it is nil, updates come over the socket.
	Kafka *ingest.ConsumerConfig
	// Mapping says how a record or a request becomes updates. Unless it is zero, it replaces Kafka's.
	Mapping ingest.Mapping
	// AcceptChange opens a store whose graph is not the one that this configuration would have made.
	AcceptChange bool

	CheckpointEvery time.Duration
	MaxSkew         time.Duration // how far past the wall clock an update's time may be
	Idle            time.Duration // after this much silence the clock runs at wall speed; 0 for never
	MaxEdges        int           // ingestion stops at this many live edges
	MaxMemory       int64         // it also stops before the process would need more bytes; 0 for what the machine or cgroup has

	DetectRings   bool
	RingsCPU      float64 // the share of one core that detection may take
	Alerts        AlertSettings
	AlertsTopic   string        // on Kafka's cluster; "" for none
	Webhook       string        // a URL that each alert is posted to; "" for none
	WebhookSecret string        // signs those: "whsec_" and base64; "" leaves them unsigned
	Alertmanager  string        // the URL of one in which to fire and resolve alerts; "" for none
	CasesKeep     time.Duration // from a case's closing, on the graph's clock
	// Reload has the daemon read its tokens, its certificate and the files in Alerts again at each signal.
	Reload <-chan os.Signal

	HistoryEvery time.Duration // on the graph's clock
	HistoryKeep  time.Duration // on the graph's clock

	Version string      // for status and metrics
	Log     *zap.Logger // nil for silence
	Ready   func()      // called once the store is loaded and queries are answered
}

func (c *Config) complete() error {
	switch {
	case c.Data == "" || c.Socket == "":
		return errors.New("a daemon needs a folder for its store and a path for its socket")
	case min(c.CheckpointEvery, c.MaxSkew, c.Idle, c.HistoryEvery, c.HistoryKeep, c.CasesKeep) < 0 || c.MaxEdges < 0 || c.MaxMemory < 0:
		return errors.New("durations and limits cannot be negative")
	case (c.Listen == "") != (c.Tokens == ""):
		return errors.New("--listen and --tokens need each other")
	case (c.ListenCert == "") != (c.ListenKey == "") || c.ListenCert != "" && c.Listen == "":
		return errors.New("--listen-cert and --listen-key need each other, and --listen")
	case !(0 <= c.RingsCPU && c.RingsCPU <= 1):
		return errors.New("ring detection takes between 0 and 1 cores")
	case c.AlertsTopic != "" && (c.Kafka == nil || slices.Contains(c.Kafka.AllTopics(), c.AlertsTopic)):
		return errors.New("the alerts topic must be another topic on the cluster that updates come from")
	case len(c.Influence) > 0 && c.Engine.Influence != maintain.Given:
		return errors.New("influence values need the kind of influence to be given")
	case c.Alerts.Density > 0 && c.Engine.Indexes&maintain.Densest == 0:
		return errors.New("density alerts need the densest index")
	}
	c.CheckpointEvery = cmp.Or(c.CheckpointEvery, DefaultCheckpointEvery)
	c.MaxSkew = cmp.Or(c.MaxSkew, DefaultMaxSkew)
	c.MaxEdges = cmp.Or(c.MaxEdges, DefaultMaxEdges)
	c.MaxMemory = cmp.Or(c.MaxMemory, machine.Memory())
	c.RingsCPU = cmp.Or(c.RingsCPU, DefaultRingsCPU)
	c.HistoryEvery = cmp.Or(c.HistoryEvery, DefaultHistoryEvery)
	c.HistoryKeep = cmp.Or(c.HistoryKeep, DefaultHistoryKeep)
	c.CasesKeep = cmp.Or(c.CasesKeep, DefaultCasesKeep)
	c.Log = cmp.Or(c.Log, zap.NewNop())
	if c.Engine.Stopwatch == nil {
		start := time.Now()
		c.Engine.Stopwatch = func() time.Duration { return time.Since(start) }
	}
	if c.Kafka != nil {
		c.Kafka = new(*c.Kafka) // the caller's stays as it is
		c.Mapping = cmp.Or(c.Mapping, c.Kafka.Mapping)
		c.Kafka.Mapping = c.Mapping
	}
	return errors.Join(c.Mapping.Validate(), checkReceivers(c), checkFleet(c))
}
