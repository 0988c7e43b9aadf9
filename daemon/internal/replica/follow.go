package replica

import (
	"bytes"
	"cmp"
	"context"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/thicket-graph/thicket/internal/kafkalog"
)

// Follow reads the topic from its start, until ctx ends or the log is no longer the one that it has read.
func (r *Replica) Follow(ctx context.Context, warn func(error)) error {
	group, ctx := errgroup.WithContext(ctx)
	reader := r.client.NewReader(kafkalog.ReaderConfig{Topics: []string{r.topic}, Partitions: []int{r.partition}, From: kafkalog.Earliest, Warn: warn})
	var (
		partition atomic.Pointer[kafkalog.Partition]
		next      atomic.Int64
	)
	scan := func(p *kafkalog.Partition) (err error) {
		next.Store(p.Start.Offset)
		partition.Store(p)
		take := func(record *kafkalog.Record) bool {
			err = r.take(record)
			next.Store(record.Offset + 1)
			return err == nil
		}
		for p.Scan(ctx, take) {
		}
		return err
	}
	group.Go(func() error {
		return reader.Run(ctx, func(found []*kafkalog.Partition) { group.Go(func() error { return scan(found[0]) }) })
	})

	for looks := time.Tick(50 * time.Millisecond); ctx.Err() == nil; <-looks {
		progress := kafkalog.Progress{Fault: kafkalog.ErrConnecting}
		if p := partition.Load(); p != nil {
			progress = p.Progress()
		}
		r.change(func() {
			r.fault, r.synced = cmp.Or(reader.Fault(), progress.Fault), r.synced || progress.Sure && next.Load() >= progress.End
		})
	}
	return group.Wait()
}

// AwaitSynced returns once the replica has had all that was in the log.
func (r *Replica) AwaitSynced(ctx context.Context) error {
	return r.await(ctx, func() bool { return r.synced })
}

// Fault says why the replica may be out of date, or returns nil.
func (r *Replica) Fault() error {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.fault
}

// take passes over records that are not this graph's, and any of a kind that a later release has added.
func (r *Replica) take(record *kafkalog.Record) error {
	name, ours := strings.CutPrefix(string(record.Key), r.graph+"/")
	if record.Filler || record.Err != nil || !ours {
		return record.Err
	}
	header, _ := record.Header(termHeader)
	term := string(header)
	kind, rest, _ := strings.Cut(name, "/")
	if kind == commitKind {
		batch, _ := strconv.Atoi(string(record.Value))
		return r.commit(term, batch)
	}

	r.change(func() {
		switch k, known := decodeKey(kind, rest); {
		case kind == claimKind:
			for k := range r.pending {
				r.spoilt[k] = true
			}
			clear(r.pending)
			r.term, r.batch, r.claims[term] = term, 0, true
		case known && term == r.term:
			r.pending[k] = bytes.Clone(record.Value)
		case known:
			r.spoilt[k] = true
		}
	})
	return nil
}

func (r *Replica) commit(term string, batch int) error {
	r.applying.Lock()
	defer r.applying.Unlock()
	changed, counts := r.applyPending(term)
	if !counts {
		return nil
	}
	if len(r.readers) > 0 {
		c := r.checkpointOf(changed)
		for _, read := range r.readers {
			if err := read(c); err != nil {
				return err
			}
		}
	}
	r.change(func() { r.batch = batch })
	return nil
}

func (r *Replica) applyPending(term string) (changed []item, counts bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if term != r.term {
		return nil, false
	}
	for k, value := range r.pending {
		parts := r.values[k.item]
		for len(parts) <= k.part {
			parts = append(parts, nil)
		}
		parts[k.part] = value
		r.values[k.item], changed = parts, append(changed, k.item)
		delete(r.spoilt, k)
	}
	clear(r.pending)
	for _, it := range changed {
		if !slices.ContainsFunc(r.values[it], func(part []byte) bool { return len(part) > 0 }) {
			delete(r.values, it)
		}
	}
	return changed, true
}
