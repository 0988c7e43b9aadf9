package daemon

import (
	"context"
	"sort"

	"github.com/thicket-graph/thicket/maintain"
	"github.com/thicket-graph/thicket/querysock"
)

// A request is the updates of one POST, on their way through the writer.
type request struct {
	updates []maintain.Update
	end     int // where they end in their batch
	receipt querysock.Receipt
	done    chan error // nil once it is durable
}

// submit hands updates to the writer, and waits until they are durable.
func (w *writer) submit(ctx context.Context, updates []maintain.Update) (querysock.Receipt, error) {
	r := &request{updates: updates, receipt: querysock.Receipt{Accepted: len(updates)}, done: make(chan error, 1)}
	select {
	case w.requests <- r:
	case <-ctx.Done():
		return querysock.Receipt{}, ctx.Err()
	}

	// The writer has it now. Whether or not the client waits, only the writer can say what became of it.
	var err error
	select {
	case err = <-r.done:
	case <-w.stopped:
		select {
		case err = <-r.done:
		default:
			err = querysock.Errorf(querysock.CodeUnready, "the daemon has failed, and these updates may not be stored: see its log")
		}
	}
	if err != nil {
		return querysock.Receipt{}, err
	}
	return r.receipt, nil
}

// gatherRequests takes first, and then whatever else is queued, while the batch has room.
func (w *writer) gatherRequests(first *request) (taken []*request) {
	room := min(maxBatch, w.status().edgeLimit-w.engine.Applied().Edges)
	for r := first; ; {
		if w.batch == nil {
			w.batch = r.updates
		} else {
			w.batch = append(w.batch, r.updates...)
		}
		r.updates, r.end = nil, len(w.batch)
		taken = append(taken, r)
		if len(w.batch) >= room {
			return taken
		}
		select {
		case r = <-w.requests:
		default:
			return taken
		}
	}
}

func (w *writer) applyRequests(ctx context.Context, first *request) error {
	w.applying = w.gatherRequests(first)
	held, err := w.applyBatch(ctx, func(update int) { w.requestOf(update).receipt.Outdated++ })
	for _, update := range held {
		w.requestOf(update).receipt.Held++
	}
	moment := querysock.MomentOf(w.engine.State())
	for _, r := range w.applying {
		r.receipt.Moment = moment
	}
	w.waiting, w.applying, w.due = append(w.waiting, w.applying...), nil, true
	return err
}

// requestOf returns the request that an update of the batch came in.
func (w *writer) requestOf(update int) *request {
	return w.applying[sort.Search(len(w.applying), func(i int) bool { return w.applying[i].end > update })]
}

// maxWhole is the largest request that readers never see a part of. They would wait too long for a larger one.
const maxWhole = 5000

// sliceEnd moves the end of a slice of the batch to the end of the request that it would cut.
func (w *writer) sliceEnd(end int) int {
	if len(w.applying) == 0 {
		return end
	}
	if r := w.requestOf(end - 1); r.receipt.Accepted <= maxWhole {
		return r.end
	}
	return end
}

// between has the writer call f between two batches, and returns once it has. That waits for a catch-up to end.
func (w *writer) between(ctx context.Context, f func()) error {
	done := make(chan struct{})
	select {
	case w.errands <- func() { f(); close(done) }:
		<-done
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}
