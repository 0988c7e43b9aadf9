package fleet

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"sync"
	"sync/atomic"
	"time"

	"go.uber.org/zap"
	"golang.org/x/sync/errgroup"

	"github.com/thicket-graph/thicket/daemon/internal/replica"
	"github.com/thicket-graph/thicket/internal/termtext"
)

const (
	lookEvery = 50 * time.Millisecond
	// unreadyAfter keeps a passing fault from moving the lead.
	unreadyAfter = 5 * time.Second
	restartAfter = 5 * time.Second
)

var errStarting = errors.New("reading its cases")

// holderEnv is all that a holder may touch.
type holderEnv struct {
	open     func(*replica.Replica) Graph
	findings func() *replica.Replica
	// mandate reports whether the plan has it lead, and when the coordinator last confirmed that plan.
	mandate func() (leads bool, confirmed time.Time)
	log     *zap.Logger
}

// A holder keeps one graph running, and leading when it should. If the graph fails it starts it again, so that
// one tenant's trouble does not stop the others.
type holder struct {
	holderEnv
	retire            context.CancelFunc
	retiring          context.Context
	resigned, stopped chan struct{}

	running atomic.Pointer[running] // nil between runs
	leading atomic.Bool
	problem atomic.Pointer[error]
	wellAt  atomic.Pointer[time.Time] // when it last had no problem
}

type running struct {
	Graph
	alive context.Context
}

func startHolder(env holderEnv) *holder {
	h := &holder{holderEnv: env, resigned: make(chan struct{}), stopped: make(chan struct{})}
	h.retiring, h.retire = context.WithCancel(context.Background())
	h.problem.Store(&errStarting)
	go func() {
		resign := sync.OnceFunc(func() { close(h.resigned) })
		defer close(h.stopped)
		defer resign()
		for h.retiring.Err() == nil {
			if err := h.run(resign); err != nil {
				h.problem.Store(&err)
				h.log.Error("the graph has failed", zap.String("error", termtext.Line(err.Error())))
			}
			select {
			case <-time.After(restartAfter):
			case <-h.retiring.Done():
			}
		}
	}()
	return h
}

// isReady reports whether the graph has caught up, and has not been in trouble for long.
func (h *holder) isReady() bool {
	well := h.wellAt.Load()
	return well != nil && h.retiring.Err() == nil && (*h.problem.Load() == nil || time.Since(*well) < unreadyAfter)
}

// run stops the graph and its replica only after the term, which needs both for its last write.
func (h *holder) run(resign func()) error {
	alive, stop := context.WithCancel(context.Background())
	defer stop()
	group, alive := errgroup.WithContext(alive)
	wanted, unwant := context.WithCancel(alive)
	defer unwant()
	defer context.AfterFunc(h.retiring, unwant)()

	findings := h.findings()
	group.Go(func() error {
		return findings.Follow(alive, func(err error) {
			h.log.Warn("trouble with the fleet's cases", zap.String("error", termtext.Line(err.Error())))
		})
	})
	if findings.AwaitSynced(wanted) == nil {
		graph := h.open(findings)
		h.running.Store(&running{graph, alive})
		group.Go(func() error { return graph.Run(alive) })
		h.supervise(wanted, graph, findings)
		h.running.Store(nil)
		h.wellAt.Store(nil)
	}
	if h.retiring.Err() != nil {
		resign()
	}
	stop()
	return group.Wait()
}

func (h *holder) supervise(ctx context.Context, graph Graph, findings *replica.Replica) {
	var (
		endTerm context.CancelFunc = func() {}
		ended   chan error         // nil between terms
		endedAt time.Time
	)
	for looks := time.Tick(lookEvery); ; {
		select {
		case <-looks:
		case err := <-ended:
			ended, endedAt = nil, time.Now()
			h.log.Info("no longer leading", zap.Error(err))
		case <-ctx.Done():
			endTerm()
			if ended != nil {
				h.log.Info("no longer leading", zap.Error(<-ended))
			}
			return
		}

		problem := cmp.Or(findings.Fault(), graph.Problem())
		h.problem.Store(&problem)
		if problem == nil {
			h.wellAt.Store(new(time.Now()))
		}
		// After losing a term it asks the coordinator first, so that two members never take turns to depose each other.
		leads, confirmed := h.mandate()
		switch {
		case !leads || findings.Fault() != nil:
			endTerm()
		case ended == nil && h.wellAt.Load() != nil && confirmed.After(endedAt) && time.Since(confirmed) < time.Second:
			endTerm()
			var term context.Context
			term, endTerm = context.WithCancel(ctx)
			ended = make(chan error, 1)
			go func(ended chan<- error) { ended <- h.lead(term, graph, findings) }(ended)
		}
	}
}

func (h *holder) lead(ctx context.Context, graph Graph, findings *replica.Replica) error {
	term, err := findings.Claim(ctx)
	if err != nil {
		return err
	}
	// The writing outlasts the graph's part, to take its last changes.
	writing, stopWriting := context.WithCancel(context.WithoutCancel(ctx))
	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() error {
		defer term.Outbox.Close()
		return term.Run(writing)
	})
	group.Go(func() error {
		defer stopWriting()
		defer h.leading.Store(false)
		return graph.Lead(ctx, term.Outbox, func() {
			h.leading.Store(true)
			h.log.Info("leading")
		})
	})
	return group.Wait()
}

// hold starts a holder of a graph.
func (m *Member) hold(name string) *holder {
	c := &m.config
	var partitions []int
	if partition, err := strconv.Atoi(name); err == nil {
		partitions = []int{partition}
	}
	return startHolder(holderEnv{
		open: func(findings *replica.Replica) Graph {
			return c.Open(name, partitions, filepath.Join(c.Folder, name), findings)
		},
		findings: func() *replica.Replica {
			return replica.New(m.client, m.findingsTopic(), m.layout.Load().findingsPartition(name), name)
		},
		mandate: func() (bool, time.Time) {
			confirmed := m.started.Add(time.Duration(m.heard.Load())) // first: a plan is stored before it is confirmed
			v := m.view.Load()
			g := v.graph(name)
			return g != nil && v.self != nobody && g.Leader == v.self, confirmed
		},
		log: c.Log.With(zap.String("graph", name)),
	})
}

// tidy stops the graphs that the plan has taken away, and deletes their stores once others have caught up.
func (m *Member) tidy() {
	v := m.view.Load()
	if v == nil {
		return
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	for name := range m.stored {
		g, h := v.graph(name), m.holders[name]
		wanted := g != nil && slices.Contains(g.holders(), v.self)
		if h != nil && !wanted {
			h.retire()
		}
		if h != nil && isClosed(h.stopped) {
			delete(m.holders, name)
		}
		switch {
		case m.holders[name] != nil || g == nil:
		case wanted: // it came back while it was stopping
			m.holders[name] = m.hold(name)
		case v.self != nobody && g.settled():
			delete(m.stored, name)
			m.deleteStore(name)
		}
	}
}

// deleteStore renames it first, so that a crash leaves no half of a store under the graph's name.
func (m *Member) deleteStore(name string) {
	folder, doomed := filepath.Join(m.config.Folder, name), filepath.Join(m.config.Folder, doomedFolder)
	if err := errors.Join(os.RemoveAll(doomed), os.Rename(folder, doomed), os.RemoveAll(doomed)); err == nil {
		m.config.Log.Info("deleted the store of a graph that others hold", zap.String("graph", name))
	} else if !errors.Is(err, fs.ErrNotExist) {
		m.config.Log.Warn("cannot delete the store of a graph that others hold", zap.Error(err))
	}
}

const doomedFolder = "deleting"

// storedIn lists the graphs that have a store in a folder.
func storedIn(folder string) (map[string]bool, error) {
	if err := errors.Join(os.MkdirAll(folder, 0o700), os.RemoveAll(filepath.Join(folder, doomedFolder))); err != nil {
		return nil, fmt.Errorf("%s cannot hold stores: %w", folder, err)
	}
	found, err := os.ReadDir(folder)
	stored := map[string]bool{}
	for _, entry := range found {
		if entry.IsDir() {
			stored[entry.Name()] = true
		}
	}
	return stored, err
}

func isClosed(c <-chan struct{}) bool {
	select {
	case <-c:
		return true
	default:
		return false
	}
}
