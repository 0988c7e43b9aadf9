package replica

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"reflect"
	"sync"
	"testing"

	"github.com/thicket-graph/thicket/daemon/internal/outbox"
	"github.com/thicket-graph/thicket/daemon/internal/storetest"
	"github.com/thicket-graph/thicket/internal/kafkalog"
	"github.com/thicket-graph/thicket/internal/kafkatest"
	"github.com/thicket-graph/thicket/snapshot"
)

func follow(t *testing.T, topic *kafkatest.Topic, graph string) *Replica {
	client := kafkalog.NewClient(kafkalog.Cluster{Brokers: []string{topic.Address}})
	r := New(client, topic.Name, 0, graph)
	var following sync.WaitGroup
	following.Go(func() {
		if err := r.Follow(t.Context(), func(error) {}); err != nil {
			t.Error(err)
		}
	})
	t.Cleanup(func() { following.Wait(); client.Close() })
	storetest.Must(t, r.AwaitSynced(t.Context()))
	return r
}

func claim(t *testing.T, r *Replica) *Term {
	term, err := r.Claim(t.Context())
	storetest.Must(t, err)
	return term
}

func (t *Term) put(ctx context.Context, at int64, value []byte) error {
	t.Outbox.Add(func(c *outbox.Checkpoint) {
		c.Entries = append(c.Entries, snapshot.Entry{Log: snapshot.Cases, At: at, Value: value})
	})
	return t.write(ctx)
}

func TestLargeValuesShrinkAndGoAndGraphsKeepApart(t *testing.T) {
	topic := kafkatest.Fake(t).NewTopic(t, 1)
	r, other := follow(t, topic, "1"), follow(t, topic, "11")
	term := claim(t, r)
	storetest.Must(t, claim(t, other).put(t.Context(), 7, []byte("another graph's")))
	for _, value := range [][]byte{bytes.Repeat([]byte("abc"), partBytes), []byte("small"), nil} {
		storetest.Must(t, term.put(t.Context(), 7, value))
		if got := follow(t, topic, "1").value(item{log: snapshot.Cases, at: 7}); !bytes.Equal(got, value) {
			t.Errorf("a new holder has %d bytes, want %d", len(got), len(value))
		}
	}
}

func TestDeposedLeaderCannotWrite(t *testing.T) {
	topic := kafkatest.Fake(t).NewTopic(t, 1)
	old, next := follow(t, topic, "all"), follow(t, topic, "all")
	first := claim(t, old)
	storetest.Must(t, first.put(t.Context(), 1, []byte("first")))
	claim(t, next)
	if err := first.put(t.Context(), 1, []byte("late")); !errors.Is(err, ErrDeposed) {
		t.Errorf("error = %v", err)
	}
	if got := follow(t, topic, "all").value(item{log: snapshot.Cases, at: 1}); string(got) != "first" {
		t.Errorf("the value is %q", got)
	}
}

// A log is what a partition would hold, with no broker.
type log []kafkalog.Message

func (l log) replay(t *testing.T, into *Replica) *Replica {
	for _, m := range l {
		record := &kafkalog.Record{Key: m.Key, Value: m.Value}
		record.AddHeader(termHeader, m.Headers[0].Value)
		storetest.Must(t, into.take(record))
	}
	return into
}

func (l log) compacted() (kept log) {
	last := map[string]int{}
	for i, m := range l {
		last[string(m.Key)] = i
	}
	for i, m := range l {
		if last[string(m.Key)] == i && m.Value != nil {
			kept = append(kept, m)
		}
	}
	return kept
}

func TestOnlyWholeBatchesOfTheLatestTermCountBeforeAndAfterCompaction(t *testing.T) {
	for seed := range uint64(100) {
		var (
			rng       = rand.New(rand.NewPCG(seed, 0))
			live      = New(nil, "", 0, "g")
			want      = map[int64]string{}
			all, late log
			term      *Term
		)
		write := func(messages ...kafkalog.Message) {
			all = append(all, messages...)
			log(messages).replay(t, live)
		}
		batch := func(changes int) (log, map[int64]string) {
			c, changed := new(snapshot.Checkpoint), map[int64]string{}
			for range changes {
				entry := snapshot.Entry{Log: snapshot.Cases, At: rng.Int64N(6)}
				if rng.IntN(4) > 0 {
					entry.Value = fmt.Append(nil, rng.Int())
				}
				c.Entries, changed[entry.At] = append(c.Entries, entry), string(entry.Value)
			}
			messages, err := term.messagesOf(c)
			storetest.Must(t, err)
			return term.committed(messages), changed
		}

		for i := range 10 {
			term = &Term{replica: live, id: fmt.Sprint("term", i)}
			write(term.message(claimKey("g", term.id), []byte("1")))
			for range rng.IntN(3) {
				messages, changed := batch(3)
				write(messages...)
				maps.Copy(want, changed)
			}
			write(late...) // the last leader wakes
			mending, _ := batch(0)
			write(mending...)

			maps.DeleteFunc(want, func(_ int64, value string) bool { return value == "" })
			for _, r := range []*Replica{live, all.compacted().replay(t, New(nil, "", 0, "g"))} {
				got := map[int64]string{}
				for entry, err := range r.Entries(snapshot.Cases, 0, 9) {
					storetest.Must(t, err)
					got[entry.At] = string(entry.Value)
				}
				if !reflect.DeepEqual(got, want) {
					t.Fatalf("seed %d, term %d: got %v, want %v", seed, i, got, want)
				}
			}
			late, _ = batch(3) // it is frozen part of the way through this one
			cut := rng.IntN(len(late))
			write(late[:cut]...)
			late = late[cut:]
		}
	}
}
