package querysock

import "context"

func (h *Handler) alerts(_ context.Context, q AlertsQuery) (Alerts, error) {
	if h.options.Alerts == nil {
		return Alerts{}, needsDaemon("alerts")
	}
	alerts, err := h.options.Alerts(q.Span)
	return Alerts{h.now(), each(alerts, func(a Alert) Alert { return cutAlert(a, q.Limit) })}, err
}

func (h *Handler) history(_ context.Context, q HistoryQuery) (History, error) {
	if h.options.History == nil {
		return History{}, Errorf(CodeWrongMode, "no history is kept here: it takes a daemon with densest among its --indexes")
	}
	snapshots, err := h.options.History(q.Span, q.Limit)
	return History{h.now(), each(snapshots, func(c Core) Core {
		c.Sources, c.Targets = c.Sources.cut(q.Limit), c.Targets.cut(q.Limit)
		return c
	})}, err
}

// densestAt gives zeros and empty sets for a time before the first snapshot.
func (h *Handler) densestAt(ctx context.Context, q DensestQuery) (Core, error) {
	if !q.maintained() || q.EdgeList {
		return Core{}, Errorf(CodeBadRequest, "at: a snapshot holds only the plain core's members, so it takes no min_x, min_y, exact, weights or edge_list")
	}
	history, err := h.history(ctx, HistoryQuery{Span{Until: q.At, Count: 1}, q.Limit})
	if err != nil || len(history.Snapshots) == 0 {
		return Core{Block: Block{Sources: NewSet(nil, All), Targets: NewSet(nil, All)}}, err
	}
	return history.Snapshots[0], nil
}

func cutAlert(a Alert, limit Limit) Alert {
	if a.Ring != nil {
		a.Ring = new(a.Ring.Cut(int(limit)))
	}
	if a.Surge != nil {
		a.Surge = new(a.Surge.Cut(int(limit)))
	}
	if a.Joined != nil {
		a.Joined = new(a.Joined.cut(limit))
	}
	if a.Left != nil {
		a.Left = new(a.Left.cut(limit))
	}
	return a
}
