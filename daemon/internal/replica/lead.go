package replica

import (
	"context"
	"crypto/rand"
	"errors"
	"math"
	"strconv"
	"time"

	"github.com/thicket-graph/thicket/daemon/internal/outbox"
	"github.com/thicket-graph/thicket/internal/kafkalog"
	"github.com/thicket-graph/thicket/snapshot"
)

const (
	// writeEvery is how long changes that nobody hurries may gather.
	writeEvery = time.Second
	// lastWords is how long a leader that resigns may take to write what it has.
	lastWords = 700 * time.Millisecond
	// confirmWithin is how long a leader waits to read what it wrote.
	confirmWithin = 30 * time.Second
)

// ErrDeposed says that another daemon has claimed the graph.
var ErrDeposed = errors.New("another member has taken the lead")

// A Term is one daemon's time as the graph's only writer.
type Term struct {
	// Outbox takes its changes. They are durable once the replica has them.
	Outbox *outbox.Outbox

	replica *Replica
	id      string
	writer  *kafkalog.Writer
	batch   int
}

// Claim begins a term. On return the replica has all that earlier terms committed.
func (r *Replica) Claim(ctx context.Context) (*Term, error) {
	t := &Term{Outbox: outbox.New(), replica: r, id: rand.Text()[:13], writer: r.client.NewWriter(r.topic).To(r.partition)}
	ctx, cancel := context.WithTimeout(ctx, confirmWithin)
	defer cancel()
	if err := t.writer.Write(ctx, []kafkalog.Message{t.message(claimKey(r.graph, t.id), []byte("1"))}); err != nil {
		return nil, err
	}
	return t, r.await(ctx, func() bool { return r.claims[t.id] })
}

func (t *Term) message(key, value []byte) kafkalog.Message {
	return kafkalog.Message{Key: key, Value: value, Headers: []kafkalog.Header{{Name: termHeader, Value: []byte(t.id)}}}
}

// Run writes the outbox until ctx ends, and then once more. After an error the term is over.
func (t *Term) Run(ctx context.Context) error {
	writing, stop := context.WithCancel(context.WithoutCancel(ctx))
	defer stop()
	defer context.AfterFunc(ctx, func() { time.AfterFunc(lastWords, stop) })()
	for due := time.Tick(writeEvery); ; {
		select {
		case <-t.Outbox.Urgent():
		case <-due:
		case <-ctx.Done():
			return t.write(writing)
		}
		if err := t.write(writing); err != nil {
			return err
		}
	}
}

func (t *Term) write(ctx context.Context) error {
	r, c := t.replica, t.Outbox.Take()
	messages, err := t.messagesOf(&c.Checkpoint)
	if err = errors.Join(err, c.Err); err != nil {
		return err
	}
	if len(messages) == 0 {
		return t.Outbox.Committed(c)
	}

	ctx, cancel := context.WithTimeout(ctx, confirmWithin)
	defer cancel()
	if err := t.writer.Write(ctx, t.committed(messages)); err != nil {
		return err
	}
	deposed := false
	err = r.await(ctx, func() bool {
		deposed = r.term != t.id
		return deposed || r.batch == t.batch
	})
	switch {
	case err != nil:
		return err
	case deposed:
		return ErrDeposed
	}
	return t.Outbox.Committed(c)
}

// committed makes messages the term's next batch.
func (t *Term) committed(messages []kafkalog.Message) []kafkalog.Message {
	t.batch++
	return append(messages, t.message(commitKey(t.replica.graph, t.id, t.batch), strconv.AppendInt(nil, int64(t.batch), 10)))
}

// messagesOf also mends the keys that are spoilt. The replica has every batch before this one.
func (t *Term) messagesOf(c *snapshot.Checkpoint) (messages []kafkalog.Message, err error) {
	r, changes := t.replica, map[item][]byte{}
	for name, note := range c.Notes {
		changes[item{note: name}] = note
	}
	for _, entry := range c.Entries {
		changes[item{log: entry.Log, at: entry.At}] = entry.Value
	}
	for log, from := range c.KeepFrom {
		for _, at := range r.positions(log, math.MinInt64, from-1) {
			changes[item{log: log, at: at}] = nil
		}
	}

	r.mu.Lock()
	defer r.mu.Unlock()
	if r.term != t.id {
		return nil, ErrDeposed
	}
	parts := map[key][]byte{}
	for k := range r.spoilt {
		parts[k] = nil
		if k.part < len(r.values[k.item]) {
			parts[k] = r.values[k.item][k.part]
		}
	}
	for it, value := range changes {
		for i, old := range r.values[it] {
			if old != nil {
				parts[key{it, i}] = nil
			}
		}
		for i := 0; i*partBytes < len(value); i++ {
			parts[key{it, i}] = value[i*partBytes : min(len(value), (i+1)*partBytes)]
		}
	}
	for k, part := range parts {
		messages = append(messages, t.message(k.encode(r.graph), part))
	}
	return messages, nil
}
