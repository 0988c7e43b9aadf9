// Package fleet has daemons share graphs, with Kafka's group coordinator as their only authority.
//
// Each member joins a consumer group with an offer, which says what it has. The coordinator picks one member to
// turn the offers into a plan (plan.go), and gives that to all. A member runs the graphs that the plan gives it
// (holder.go), and joins again whenever it has caught up with one, which may let the plan move on. Nothing stops
// while the group rebalances, or while it cannot be reached.
//
// The plan only says who should lead. That a graph has one writer at a time is up to package replica.
package fleet

import (
	"cmp"
	"context"
	"crypto/rand"
	"crypto/tls"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"reflect"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"go.uber.org/zap"

	"github.com/thicket-graph/thicket/daemon/internal/outbox"
	"github.com/thicket-graph/thicket/daemon/internal/replica"
	"github.com/thicket-graph/thicket/internal/kafkalog"
	"github.com/thicket-graph/thicket/internal/termtext"
	"github.com/thicket-graph/thicket/maintain"
	"github.com/thicket-graph/thicket/querysock"
)

const (
	// heartbeatEvery is also how soon the others hear that a member has left.
	heartbeatEvery = 200 * time.Millisecond
	// forgottenAfter is the silence after which a member must take it that the plan has changed without it.
	forgottenAfter = 2 * kafkalog.SessionTimeout
)

// Config is all that a member may touch.
type Config struct {
	Name     string // of the consumer group
	URL      string // at which the other members reach this one
	Copies   int
	Settings map[string]string // on which all members must agree, by flag

	Cluster      kafkalog.Cluster
	Topics       []string
	PerPartition bool
	Partitions   []int // with PerPartition, the only ones that are graphs; none for all

	Folder  string      // of the graphs' stores
	TLS     *tls.Config // for asking the others
	Engine  maintain.Config
	Version string
	Metrics prometheus.Gatherer // of the process
	Log     *zap.Logger
	Joined  func() // called once, at the first plan

	// Open returns a graph that is not yet running. Its partitions are none for the whole topic.
	Open func(name string, partitions []int, folder string, findings *replica.Replica) Graph
}

// A Graph is one that this member holds.
type Graph interface {
	http.Handler
	prometheus.Gatherer
	// Run keeps it until ctx ends.
	Run(context.Context) error
	// Problem says why it should not be asked or lead, or returns nil. Its calls do not overlap.
	Problem() error
	// Lead raises and delivers alerts until ctx ends, and calls began once it does.
	Lead(ctx context.Context, findings *outbox.Outbox, began func()) error
	Reload()
}

// A Member is one daemon of a fleet. It answers for all of the fleet's graphs.
type Member struct {
	config  Config
	client  *kafkalog.Client
	token   string
	self    peer
	started time.Time
	peers   peers
	own     *querysock.Handler // for what concerns no one graph

	layout atomic.Pointer[layout] // nil until the topics are known
	view   atomic.Pointer[view]   // nil until the first plan
	heard  atomic.Int64           // when the coordinator last confirmed the plan, since started
	fault  atomic.Pointer[error]  // the last with Kafka

	mu      sync.Mutex
	holders map[string]*holder
	stored  map[string]bool // the graphs that have a folder
}

// A view is a plan as one member sees it.
type view struct {
	plan
	self int // or nobody
}

// NewMember returns one that has not joined.
func NewMember(config Config) (*Member, error) {
	m := &Member{config: config, client: kafkalog.NewClient(config.Cluster), token: rand.Text(), started: time.Now(), holders: map[string]*holder{}}
	m.self = peer{URL: config.URL, Key: keyOf(m.token)}
	m.peers.init(config.TLS)
	empty, err := maintain.New(config.Engine)
	if err != nil {
		return nil, err
	}
	m.own = querysock.NewHandler(empty, m.hooks())
	m.stored, err = storedIn(config.Folder)
	return m, err
}

// Run takes part until ctx ends, and then hands its graphs over. It fails only if the fleet will not have it.
func (m *Member) Run(ctx context.Context) error {
	defer m.client.Close()
	defer m.peers.close()
	ctx, stop := context.WithCancelCause(ctx)
	var surveying sync.WaitGroup
	surveying.Go(func() { stop(m.survey(ctx)) })

	group := m.client.NewMembership(m.config.Name, m.config.Topics)
	stop(m.takePart(ctx, group))
	surveying.Wait()
	m.handOver(group)
	if err := context.Cause(ctx); !errors.Is(err, context.Canceled) && !errors.Is(err, context.DeadlineExceeded) {
		return err
	}
	return nil
}

func (m *Member) takePart(ctx context.Context, group *kafkalog.Membership) error {
	var offered *offer // nil while it must join
	for beats := time.Tick(heartbeatEvery); ; {
		var err error
		switch now, began := m.offer(), time.Since(m.started); {
		case m.layout.Load() == nil:
		case offered == nil || now.isNewsAfter(offered):
			offered = nil
			err = m.join(ctx, group, now)
			if err == nil {
				offered = &now
				m.heard.Store(int64(time.Since(m.started)))
			}
		default:
			err = group.Heartbeat(ctx)
			if err == nil {
				m.heard.Store(int64(began))
			}
		}
		m.tidy()

		switch {
		case errors.Is(err, kafkalog.ErrRebalancing):
			offered = nil
			continue
		case errors.Is(err, kafkalog.ErrForeignGroup):
			return fmt.Errorf("--fleet: the group %q is another application's: choose another name", m.config.Name)
		case errors.As(err, new(refusal)):
			return err
		case err != nil && ctx.Err() == nil:
			m.trouble(fmt.Errorf("the group %q: %w", m.config.Name, err))
		}
		select {
		case <-beats:
		case <-ctx.Done():
			return nil
		}
	}
}

// isNewsAfter reports whether an offer could change the plan.
func (o *offer) isNewsAfter(last *offer) bool {
	return !slices.Equal(o.Ready, last.Ready) || len(o.Graphs) != len(last.Graphs)
}

func (m *Member) offer() offer {
	o := offer{peer: m.self, Started: m.started.UnixNano(), Settings: m.config.Settings, Copies: m.config.Copies}
	if known := m.layout.Load(); known != nil {
		o.Graphs = known.graphs
	}
	if v := m.view.Load(); v != nil && v.self != nobody {
		o.Accepted = true
		o.Assigned = v.graphsWhere(func(g *placement) bool { return slices.Contains(g.Assigned, v.self) })
		o.Leads = v.graphsWhere(func(g *placement) bool { return g.Leader == v.self })
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	o.Stored = slices.Sorted(maps.Keys(m.stored))
	for _, name := range o.Stored {
		if h := m.holders[name]; h != nil && h.isReady() {
			o.Ready = append(o.Ready, name)
		}
	}
	return o
}

type refusal struct{ error }

func (m *Member) join(ctx context.Context, group *kafkalog.Membership, own offer) error {
	encoded, err := json.Marshal(own)
	if err != nil {
		return err
	}
	decision, err := group.Join(ctx, encoded, func(encoded [][]byte) []byte {
		var offers []offer
		for _, text := range encoded {
			var o offer
			if json.Unmarshal(text, &o) == nil {
				offers = append(offers, o)
			}
		}
		decision, _ := json.Marshal(decide(offers)) // strings and numbers
		return decision
	})
	if err != nil {
		return err
	}

	v := new(view)
	if err := json.Unmarshal(decision, &v.plan); err != nil {
		return err
	}
	if why, refused := v.Refused[m.self.Key]; refused {
		return refusal{fmt.Errorf("the fleet %q has other settings: %s", m.config.Name, termtext.Line(why))}
	}
	v.self = slices.Index(v.Members, m.self)
	m.follow(v)
	return nil
}

// follow carries out a plan. The rest is tidy's.
func (m *Member) follow(v *view) {
	m.peers.keep(v.Members)
	before := m.view.Swap(v)
	m.mu.Lock()
	for _, name := range v.holds(v.self) {
		if m.holders[name] == nil {
			m.holders[name], m.stored[name] = m.hold(name), true
		}
	}
	m.mu.Unlock()

	if before == nil || !reflect.DeepEqual(before.describe(m.config.Name), v.describe(m.config.Name)) {
		m.config.Log.Info("the fleet has a new plan", zap.Int("members", len(v.Members)), zap.Strings("holds", v.holds(v.self)), zap.Strings("leads", v.leads(v.self)))
	}
	if before == nil && m.config.Joined != nil {
		m.config.Joined()
	}
}

// handOver resigns before it leaves, and leaves before it stops the graphs, which can take long.
func (m *Member) handOver(group *kafkalog.Membership) {
	holders := m.allHolders()
	for _, h := range holders {
		h.retire()
	}
	for _, h := range holders {
		<-h.resigned
	}
	ctx, cancel := context.WithTimeout(context.Background(), time.Second)
	defer cancel()
	if err := group.Leave(ctx); err != nil {
		m.config.Log.Warn("cannot tell the fleet that this member is leaving, so it takes a few seconds to notice", zap.Error(err))
	}
	for _, h := range holders {
		<-h.stopped
	}
}

// Reload has each graph read its files again.
func (m *Member) Reload() {
	for _, h := range m.allHolders() {
		if run := h.running.Load(); run != nil {
			run.Reload()
		}
	}
}

func (m *Member) allHolders() []*holder {
	m.mu.Lock()
	defer m.mu.Unlock()
	return slices.Collect(maps.Values(m.holders))
}

func (m *Member) holder(name string) *holder {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.holders[name]
}

// trouble logs a fault, unless it is the same as the last.
func (m *Member) trouble(err error) {
	if last := m.fault.Swap(&err); last == nil || (*last).Error() != err.Error() {
		m.config.Log.Warn("trouble with the fleet", zap.String("error", termtext.Line(err.Error())))
	}
}

// outOfTouch says why the plan cannot be trusted, or returns nil.
func (m *Member) outOfTouch() error {
	v := m.view.Load()
	switch {
	case v == nil || time.Since(m.started)-time.Duration(m.heard.Load()) > forgottenAfter:
		return *cmp.Or(m.fault.Load(), new(errors.New("joining the fleet")))
	case v.self == nobody:
		return fmt.Errorf("a newer member has the same --advertise, %s", m.config.URL)
	}
	return nil
}
