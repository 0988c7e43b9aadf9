package ui

import (
	"context"
	"errors"
	"slices"

	"github.com/thicket-graph/thicket/querysock"
)

// These bound a report's size. docs/dashboard.md states them.
const (
	maxSnapshots  = 2000
	idsInSnapshot = 100 // of each side
	maxListed     = 100 // of rings, and of surges
	maxRisky      = 1000
	maxDrawnEdges = 250_000 // of the core, of all rings together, and of all surges
)

// Report gathers a replay's timeline, and writes it as one page that needs nothing else.
type Report struct {
	title     string
	snapshots []querysock.Core
	alerts    []querysock.Alert
	// Each snapshot is the densest of stride successive ones, and the last of taken so far.
	stride, taken int
}

// NewReport returns an empty report.
func NewReport(title string) *Report { return &Report{title: title, stride: 1} }

// Add records a snapshot of the densest core, and the alerts raised since the last one.
func (r *Report) Add(core querysock.Core, alerts []querysock.Alert) {
	r.alerts = append(r.alerts, alerts...)
	if core.Time == nil {
		return
	}
	core = summary(core)
	if last := len(r.snapshots) - 1; last >= 0 && r.taken < r.stride {
		r.snapshots[last] = denser(r.snapshots[last], core)
		r.taken++
		return
	}
	if len(r.snapshots) == maxSnapshots {
		r.halve()
	}
	r.snapshots, r.taken = append(r.snapshots, core), 1
}

// halve keeps the denser of each two snapshots, so that no peak is lost.
func (r *Report) halve() {
	half := len(r.snapshots) / 2
	for i := range half {
		r.snapshots[i] = denser(r.snapshots[2*i], r.snapshots[2*i+1])
	}
	r.snapshots, r.stride = r.snapshots[:half], 2*r.stride
}

func denser(earlier, later querysock.Core) querysock.Core {
	if earlier.Density > later.Density {
		return earlier
	}
	return later
}

func summary(core querysock.Core) querysock.Core {
	core.Sources, core.Targets, core.EdgeList = firstIDs(core.Sources), firstIDs(core.Targets), nil
	return core
}

func firstIDs(s querysock.Set) querysock.Set {
	s.IDs = append([]string{}, s.IDs[:min(len(s.IDs), idsInSnapshot)]...)
	return s
}

// findings are all that a report shows. web/report.js reads them.
type findings struct {
	Status    querysock.Status  `json:"status"`
	Snapshots []querysock.Core  `json:"snapshots"`
	Alerts    []querysock.Alert `json:"alerts"`
	Core      *querysock.Core   `json:"core"`   // nil if it is not kept
	Rings     []querysock.Ring  `json:"rings"`  // nil if they are not detected
	Surges    []querysock.Surge `json:"surges"` // the same
	Risk      *querysock.Risk   `json:"risk"`   // the same
}

// gather adds the graph's last state, which client answers from.
func (r *Report) gather(ctx context.Context, client *querysock.Client) (f findings, err error) {
	f.Snapshots, f.Alerts = append([]querysock.Core{}, r.snapshots...), append([]querysock.Alert{}, r.alerts...)
	if f.Status, err = client.Status(ctx); err != nil {
		return f, err
	}
	if f.Core, err = lastCore(ctx, client); err != nil {
		return f, err
	}
	if last := len(f.Snapshots) - 1; last >= 0 && f.Core != nil && f.Snapshots[last].Seq < f.Core.Seq {
		f.Snapshots = append(f.Snapshots, summary(*f.Core)) // the timeline ends where the replay does
	}
	if f.Rings, err = lastRings(ctx, client); err != nil {
		return f, err
	}
	if f.Surges, err = lastSurges(ctx, client); err != nil {
		return f, err
	}
	risk, err := client.Risk(ctx, querysock.RiskQuery{Top: maxRisky})
	if err == nil {
		f.Risk = &risk
	}
	return f, unlessNotKept(err)
}

func lastCore(ctx context.Context, client *querysock.Client) (*querysock.Core, error) {
	q := querysock.DensestQuery{Listing: querysock.Listing{Limit: querysock.All}}
	core, err := client.Densest(ctx, q)
	q.EdgeList = true
	if err == nil && core.Edges <= maxDrawnEdges {
		core, err = client.Densest(ctx, q)
	}
	if err != nil {
		return nil, unlessNotKept(err)
	}
	return &core, nil
}

func lastRings(ctx context.Context, client *querysock.Client) ([]querysock.Ring, error) {
	list := func(top int, listing querysock.Listing) ([]querysock.Ring, error) {
		answer, err := client.Rings(ctx, querysock.RingsQuery{Top: top, Listing: listing})
		return answer.Rings, err
	}
	return listAndDraw(list, func(r querysock.Ring) int { return r.Edges })
}

func lastSurges(ctx context.Context, client *querysock.Client) ([]querysock.Surge, error) {
	list := func(top int, listing querysock.Listing) ([]querysock.Surge, error) {
		answer, err := client.Surges(ctx, querysock.SurgesQuery{Top: top, Listing: listing})
		return answer.Surges, err
	}
	return listAndDraw(list, func(s querysock.Surge) int { return s.Sources.Size })
}

// listAndDraw lists rings or surges, with the edges of the best, as far as maxDrawnEdges goes.
func listAndDraw[T any](list func(top int, listing querysock.Listing) ([]T, error), edgesOf func(T) int) ([]T, error) {
	all, err := list(maxListed, querysock.Listing{Limit: querysock.All})
	if err != nil {
		return nil, unlessNotKept(err)
	}
	drawn := 0
	for edges := 0; drawn < len(all) && edges+edgesOf(all[drawn]) <= maxDrawnEdges; drawn++ {
		edges += edgesOf(all[drawn])
	}
	if drawn == 0 {
		return all, nil
	}
	best, err := list(drawn, querysock.Listing{Limit: querysock.All, EdgeList: true})
	return slices.Concat(best, all[drawn:]), err
}

func unlessNotKept(err error) error {
	if refusal, ok := errors.AsType[*querysock.Error](err); ok && refusal.Code == querysock.CodeWrongMode {
		return nil
	}
	return err
}
