package querysock

import (
	"context"
	"math"
	"slices"
	"sync"

	"github.com/thicket-graph/thicket/detect"
	"github.com/thicket-graph/thicket/maintain"
)

const (
	// alertSetBytes bounds the IDs of each set in an alert. Four such sets fit in
	// Kafka's default record of 1 MB even if JSON escapes every byte.
	alertSetBytes = 32 << 10
	// accountsPerRead bounds the time that an answer holds the read lock.
	accountsPerRead = 128
)

// RingOf gives a ring as answers have it.
func RingOf(r detect.Ring) Ring {
	ring := Ring{
		ID: r.ID, Score: r.Score, Lift: float64(r.Edges) / r.Expected, Edges: r.Edges, Expected: r.Expected,
		Density: float64(r.Edges) / math.Sqrt(max(1, float64(len(r.Sources))*float64(len(r.Targets)))),
		Sources: wholeSet(r.Sources), Targets: wholeSet(r.Targets), Lockstep: r.Lockstep, Standing: r.Standing,
		FirstSeen: r.FirstSeen, LastSeen: r.LastSeen, BusyFrom: r.BusyFrom, BusyUntil: r.BusyUntil,
		Accounts: r.Accounts, NewAccounts: r.NewAccounts, NewSince: r.NewSince,
	}
	for _, m := range r.Members {
		ring.Members = append(ring.Members, RingMember{m.ID, m.Source, m.Target, m.Inside, m.Degree, float64(m.Inside) / float64(m.Degree), m.New})
	}
	return ring
}

// SurgeOf gives a surge as answers have it.
func SurgeOf(s detect.Surge) Surge {
	return Surge{
		ID: s.ID, Target: s.Target, Kind: s.Kind, Score: s.Score, Sources: wholeSet(s.Sources),
		From: s.From, Until: s.Until, Edges: s.Edges, Usual: s.Usual, NewSources: s.NewSources, InRing: s.InRing,
	}
}

// AlertOf gives an alert as answers have it, with its long lists cut.
func AlertOf(a detect.Alert) Alert {
	alert := Alert{ID: a.ID, Kind: AlertKind(a.Kind), Seq: a.Seq, Time: a.Time, Reason: a.Reason, Density: a.Density, Threshold: a.Threshold}
	if a.Ring != nil {
		alert.Ring = new(RingOf(*a.Ring))
		alert.Ring.Sources, alert.Ring.Targets = alertSet(a.Ring.Sources), alertSet(a.Ring.Targets)
	}
	if a.Surge != nil {
		alert.Surge = new(SurgeOf(*a.Surge))
		alert.Surge.Sources = alertSet(a.Surge.Sources)
	}
	if alert.Kind == RingGrew || alert.Kind == SurgeGrew {
		alert.Joined, alert.Left = new(alertSet(a.Joined)), new(alertSet(a.Left))
	}
	return alert
}

func wholeSet(sorted []string) Set { return Set{len(sorted), sorted}.cut(All) }

func alertSet(sorted []string) Set {
	kept, bytes := 0, 0
	for _, id := range sorted {
		bytes += len(id) + 1
		if bytes > alertSetBytes {
			break
		}
		kept++
	}
	return wholeSet(sorted).cut(Limit(kept))
}

// WithDetection returns o with Rings, Surges and Risk answered from the latest
// findings and risks of an engine's graph. The engine is asked for at each query.
func (o Options) WithDetection(
	engine func() *maintain.Engine,
	findings func(context.Context) (*detect.Findings, error),
	risks func(context.Context) (*detect.Risks, error),
) Options {
	var converted lastRings
	o.Rings = func(ctx context.Context) (Rings, error) {
		found, err := findings(ctx)
		if err != nil {
			return Rings{}, err
		}
		return converted.of(found), nil
	}
	o.Surges = func(ctx context.Context) (Surges, error) {
		found, err := findings(ctx)
		if err != nil {
			return Surges{}, err
		}
		return Surges{MomentOf(found.State), each(found.Surges, SurgeOf)}, nil
	}
	o.Risk = func(ctx context.Context, q RiskQuery) (Risk, error) {
		assessed, err := risks(ctx)
		if err != nil {
			return Risk{}, err
		}
		found, err := findings(ctx)
		if err != nil {
			return Risk{}, err
		}
		return answerRisk(ctx, engine(), assessed, found, q)
	}
	return o
}

// lastRings spares each /v1/vertex the copying of every ring's members.
type lastRings struct {
	mu    sync.Mutex
	found *detect.Findings
	rings Rings
}

func (l *lastRings) of(found *detect.Findings) Rings {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.found != found {
		l.found, l.rings = found, Rings{MomentOf(found.State), each(found.Rings, RingOf)}
	}
	return l.rings
}

func answerRisk(ctx context.Context, engine *maintain.Engine, risks *detect.Risks, found *detect.Findings, q RiskQuery) (Risk, error) {
	answer := Risk{Moment: MomentOf(risks.State), FraudLabels: risks.FraudLabels, LegitLabels: risks.LegitLabels}
	if !math.IsNaN(risks.AUC) {
		answer.AUC = &risks.AUC
	}
	ids := q.Vertices
	if len(ids) == 0 {
		if q.All {
			q.Top = math.MaxInt
		}
		ids = risks.Riskiest(engine.Freeze(), found, q.Top)
	}
	answer.Accounts = make([]Account, 0, len(ids))
	for some := range slices.Chunk(ids, accountsPerRead) {
		err := engine.Read(func(v *maintain.View) error {
			g := v.Peek()
			for _, id := range some {
				if account, live := risks.Of(g, found, id); live {
					vertex, err := v.Vertex(id)
					if err != nil {
						return err
					}
					answer.Accounts = append(answer.Accounts, accountOf(account, vertex))
				} else if len(q.Vertices) > 0 {
					answer.Unknown = append(answer.Unknown, id)
				}
			}
			return ctx.Err()
		})
		if err != nil {
			return answer, err
		}
	}
	return answer, nil
}

func accountOf(a detect.Account, v maintain.Vertex) Account {
	account := Account{
		ID: a.ID, Risk: a.Risk, Reasons: a.Reasons, Label: a.Label, Provisional: a.Provisional,
		Signals:  Signals{a.Life.Seconds(), a.Burst, a.Fresh, a.Group, a.Ring, a.Surge, a.Nearness},
		InDegree: v.InDegree, OutDegree: v.OutDegree, DCores: v.DCores, Influence: v.Influence,
	}
	if v.Core >= 0 {
		account.Core = &v.Core
	}
	return account
}
