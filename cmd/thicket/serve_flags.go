package main

import (
	"errors"
	"fmt"
	"io/fs"
	"net"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/thicket-graph/thicket/daemon"
	"github.com/thicket-graph/thicket/maintain"
)

const webhookSecretVariable = "THICKET_WEBHOOK_SECRET"

type serveFlags struct {
	daemon   daemon.Config // the flags that need no translation
	engine   *engineFlags
	consumer *consumerFlags
	mapping  *mappingFlags
	alerts   *daemon.AlertSettings
	log      *logFlags
	layers   layersValue

	webhookSecretFile string
}

func addServeFlags(cmd *cobra.Command) *serveFlags {
	f := new(serveFlags)
	c, flags := &f.daemon, cmd.Flags()
	flags.SortFlags = false

	addDataFlag(cmd, &c.Data)
	addSocketFlag(cmd, &c.Socket)
	flags.Var((*modeValue)(&c.SocketMode), "socket-mode", "the socket's permissions (default 600, or 660 with --socket-group)")
	flags.StringVar(&c.SocketGroup, "socket-group", "", "`group` whose members may use the socket")
	flags.StringVar(&c.Metrics, "metrics", "", "also serve /metrics, /healthz and /readyz on this `host:port`")
	flags.StringVar(&c.Listen, "listen", "", "also serve the API and the dashboard on this `host:port`; needs --tokens")
	flags.StringVar(&c.Tokens, "tokens", "", "`file` of who may use --listen: lines of 'read TOKEN NAME' or 'write TOKEN NAME'")
	flags.StringVar(&c.ListenCert, "listen-cert", "", "`file` of the certificate for TLS on --listen")
	flags.StringVar(&c.ListenKey, "listen-key", "", "`file` of its key")
	flags.StringVar(&c.Advertise, "advertise", "", "the `URL` at which others reach --listen, for links in messages and for a fleet")

	f.engine = addEngineFlags(cmd)
	flags.Var(&f.layers, "layers", "keep only the trees whose k mod N is I, counting from 0")
	addDurationFlag(cmd, &c.Idle, "idle", 0, "after this much silence, let the clock run at wall speed (default never)")
	addDurationFlag(cmd, &c.MaxSkew, "max-skew", daemon.DefaultMaxSkew, "reject a time this far past the wall clock")
	flags.IntVar(&c.MaxEdges, "max-edges", daemon.DefaultMaxEdges, "stop taking updates at this many live edges")
	flags.Var((*byteSize)(&c.MaxMemory), "max-memory", "stop taking updates before the daemon needs more, such as 16GiB (default: the machine's or cgroup's)")
	addDurationFlag(cmd, &c.CheckpointEvery, "checkpoint-every", daemon.DefaultCheckpointEvery, "how often to store progress through Kafka")
	flags.BoolVar(&c.AcceptChange, "accept-change", false, "go on from a store made with a shorter window, other repeats, another mapping or another source")

	f.consumer = addConsumerFlags(cmd)
	f.mapping = addMappingFlags(cmd).withRegistry(cmd)

	flags.StringVar(&c.Fleet, "fleet", "", "share the work with the other daemons in the consumer group of this `name`")
	flags.IntVar(&c.Copies, "copies", daemon.DefaultCopies, "how many members of the fleet hold each graph")
	flags.BoolVar(&c.GraphPerPartition, "graph-per-partition", false, "in a fleet, make each partition a graph of its own")

	f.alerts = addRingFlags(cmd)
	flags.StringVar(&c.AlertsTopic, "alerts-topic", "", "also send alerts to the Kafka topic of this `name`")
	flags.StringVar(&c.Webhook, "webhook", "", "also post each alert to this `URL`; if that is a secret, set THICKET_WEBHOOK")
	flags.StringVar(&f.webhookSecretFile, "webhook-secret-file", "", "`file` of the secret that signs those; or set THICKET_WEBHOOK_SECRET")
	flags.StringVar(&c.Alertmanager, "alertmanager", "", "also fire and resolve alerts in the Alertmanager at this `URL`")
	addDurationFlag(cmd, &c.CasesKeep, "cases-keep", daemon.DefaultCasesKeep, "keep a case this long after it closes, in event time")
	flags.Float64Var(&c.RingsCPU, "rings-cpu", daemon.DefaultRingsCPU, "the `share` of one core that ring detection may take")
	addDurationFlag(cmd, &c.HistoryEvery, "history-every", daemon.DefaultHistoryEvery, "record the densest core at most this often, in event time")
	addDurationFlag(cmd, &c.HistoryKeep, "history-keep", daemon.DefaultHistoryKeep, "keep its history this long, in event time")

	f.log = addLogFlags(cmd)
	return f
}

func (f *serveFlags) config(cmd *cobra.Command) (c daemon.Config, err error) {
	c = f.daemon
	c.Alerts, c.DetectRings = *f.alerts, f.engine.rings()
	if c.SocketGroup != "" && c.SocketMode == 0 {
		c.SocketMode = 0o660
	}
	if c.Fleet == "" && !given(cmd, "copies") {
		c.Copies = 0
	}
	if c.Engine, err = f.engine.config(cmd); err != nil {
		return c, err
	}
	c.Engine.Shard, c.Engine.Shards = f.layers.shard, f.layers.shards
	if c.Kafka, err = f.consumer.config(cmd); err != nil {
		return c, err
	}
	if c.Mapping, err = f.mapping.config(); err != nil {
		return c, err
	}
	if c.WebhookSecret, err = readSecret("webhook-secret-file", f.webhookSecretFile, webhookSecretVariable); err != nil {
		return c, err
	}
	return c, checkServeConfig(&c)
}

// checkServeConfig names the flag at fault, and refuses the zeros that a [daemon.Config] takes for defaults.
func checkServeConfig(c *daemon.Config) error {
	for flag, set := range map[string]bool{
		"max-skew": c.MaxSkew > 0, "max-edges": c.MaxEdges > 0, "checkpoint-every": c.CheckpointEvery > 0,
		"history-every": c.HistoryEvery > 0, "history-keep": c.HistoryKeep > 0, "cases-keep": c.CasesKeep > 0, "copies": c.Copies > 0 || c.Fleet == "",
	} {
		if !set {
			return usagef("--%s must be more than 0", flag)
		}
	}
	for flag, address := range map[string]string{"metrics": c.Metrics, "listen": c.Listen} {
		if _, _, err := net.SplitHostPort(address); address != "" && err != nil {
			return usagef("--%s: %q is not host:port, such as localhost:9464", flag, address)
		}
	}
	switch {
	case c.Data == "" || c.Socket == "":
		return usagef("--data and --socket cannot be empty")
	case c.Listen != "" && c.Tokens == "":
		return usagef("--listen needs --tokens, a file with lines such as: write TOKEN ann")
	case !(0 < c.RingsCPU && c.RingsCPU <= 1):
		return usagef("--rings-cpu must be more than 0 and at most 1")
	case c.Alerts.Density > 0 && c.Engine.Indexes&maintain.Densest == 0:
		return usagef("--alert-density needs densest among --indexes")
	case c.Alerts.IgnoreFile != "" && !c.DetectRings:
		return usagef("--ignore needs rings among --indexes")
	case c.Alerts.LabelsFile != "" && !c.DetectRings:
		return usagef("--labels needs rings among --indexes")
	case c.AlertsTopic == "":
		return nil
	case c.Kafka == nil:
		return usagef("--alerts-topic needs --brokers and --topic")
	case slices.Contains(c.Kafka.AllTopics(), c.AlertsTopic):
		return usagef("--alerts-topic must differ from --topic")
	}
	return checkTopicName("alerts-topic", c.AlertsTopic)
}

type modeValue fs.FileMode

func (m *modeValue) Type() string   { return "octal" }
func (m *modeValue) String() string { return strconv.FormatUint(uint64(*m), 8) }

func (m *modeValue) Set(text string) error {
	mode, err := strconv.ParseUint(text, 8, 9)
	if err != nil || mode == 0 {
		return errors.New("want permissions in octal, such as 660")
	}
	*m = modeValue(mode)
	return nil
}

type layersValue struct{ shard, shards int }

func (v *layersValue) Type() string { return "I/N" }

func (v *layersValue) String() string {
	if v.shards == 0 {
		return ""
	}
	return fmt.Sprintf("%d/%d", v.shard, v.shards)
}

func (v *layersValue) Set(text string) error {
	before, after, _ := strings.Cut(text, "/")
	shard, shardErr := strconv.ParseUint(before, 10, 16)
	shards, shardsErr := strconv.ParseUint(after, 10, 16)
	if shardErr != nil || shardsErr != nil || shard >= shards {
		return errors.New("want I/N with I from 0 to N-1, such as 0/2")
	}
	*v = layersValue{int(shard), int(shards)}
	return nil
}
