package ingest

import (
	"fmt"
	"net/http"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/sr"
	"github.com/twmb/franz-go/pkg/sr/srfake"

	"github.com/thicket-graph/thicket/internal/kafkalog"
	"github.com/thicket-graph/thicket/internal/kafkatest"
	"github.com/thicket-graph/thicket/maintain"
)

func TestKeysHeadersAndTombstones(t *testing.T) {
	tombstones := Mapping{Tombstones: true}
	for _, c := range []struct {
		mapping             Mapping
		key, value, headers string
		want                string
	}{
		{Mapping{Columns: "src=@key,dst=@header.shop"}, "a", `{"amount":3}`, "shop=b", "add a b 7 3"},
		{Mapping{Columns: "src=@key.id,dst=to"}, `{"schema":{},"payload":{"id":5}}`, `{"to":"b"}`, "", "add 5 b 7 1"},
		{Mapping{Columns: "src=@key"}, "\x00\x00\x00\x00\x00\x00\x01\x00", `{"to":"b"}`, "", "add 256 b 7 1"},
		{Mapping{Columns: "src=@key,dst=@header.shop"}, `"a"`, `{}`, "", "dst: missing"},
		{Mapping{Where: `@header.kind == "x@y" && @key != "k"`}, "j", "a b", "kind=x@y", "add a b 7 1"},
		{Mapping{Where: `@header.kind == "x"`}, "j", "a b", "", "left out"},
		{Mapping{}, "", `{"from":"a","to":"b"}`, "ce_specversion=1.0 ce_type=follow ce_time=1970-01-01T00:00:00.000000009Z", "add a b 9 1"},
		{Mapping{}, "", `{"src":"a","dst":"b"}`, "ce_specversion=1.0 ce_type=com.x.unfollow", "remove a b 7 0"},
		{Mapping{Where: `type == "pay"`, Columns: "src=subject"}, "", `{"to":"b"}`, "ce_specversion=1.0 ce_type=pay ce_subject=a", "add a b 7 1"},
		{Mapping{}, `{"from":1,"to":2}`, `{"before":null,"after":null,"op":"d"}`, "", "remove 1 2 7 0"},
		{Mapping{}, "a:b", `{"before":null,"after":null,"op":"d"}`, "", "before lacks"},
		{Mapping{}, "a,b", "", "", "left out"},
		{tombstones, `{"follower_id":1,"followee_id":2}`, "", "", "remove 1 2 7 0"},
		{tombstones, "a->b", "", "", "remove a b 7 0"},
		{tombstones, `["a","b"]`, "null", "", "remove a b 7 0"},
		{tombstones, "a", "", "", "must name both ends"},
		{tombstones, "", "", "", "must name both ends"},
		{Mapping{Tombstones: true, Columns: "src=who.id,dst=what,time=at", Where: "n > 1"}, `{"who":{"id":1},"what":2}`, "", "", "remove 1 2 7 0"},
	} {
		reader, err := newRecordReader(&ConsumerConfig{Mapping: c.mapping})
		if err != nil {
			t.Fatal(err)
		}
		record := &kafkalog.Record{Key: []byte(c.key), Value: []byte(c.value)}
		for header := range strings.FieldsSeq(c.headers) {
			name, value, _ := strings.Cut(header, "=")
			record.AddHeader(name, []byte(value))
		}
		updates, err := reader.newDecoder()(t.Context(), nil, record, 7)
		clear(record.Key)
		clear(record.Value)
		got := fmt.Sprint(err)
		for _, u := range updates {
			got = fmt.Sprint([]string{"add", "remove"}[u.Op], " ", u.Src, " ", u.Dst, " ", u.Time, " ", u.Weight)
		}
		if !strings.Contains(got, c.want) || len(updates) > 1 {
			t.Errorf("%+v: got %s", c, got)
		}
	}
}

func (r *reading) awaitProblem(mention string) {
	r.t.Helper()
	kafkatest.Eventually(r.t, func() error {
		if err := r.Status().Err; err == nil || !strings.Contains(err.Error(), mention) {
			return fmt.Errorf("the status has %q, want %q", fmt.Sprint(err), mention)
		}
		return nil
	})
}

func TestATopicThatIsAllRejectedIsNotRunThrough(t *testing.T) {
	topic := kafkatest.Fake(t).NewTopic(t, 1)
	const count = 50
	topic.Write(0, slices.Repeat([]string{`{"actor":{"login":"a"},"repo":{"name":"b"}}`}, count)...)
	cfg := configFor(topic)
	r := consume(t, cfg)
	r.awaitProblem("--columns src=actor.login,dst=repo.name")
	saved := r.stop()

	cfg.Mapping.Columns = "src=actor.login,dst=repo.name"
	consume(t, cfg, saved...).expect(strings.Repeat("a ", count))

	r = consume(t, configFor(topic))
	r.awaitProblem("all rejected")
	topic.Write(0, "good b")
	r.expect(strings.Repeat("- ", count) + "good")
}

func TestTheGateLosesAndRepeatsNothing(t *testing.T) {
	var gate rejectionGate
	var offset int64
	var skips, goods, listed int
	var last Position
	feed := func(good, bad int) {
		batch := Batch{Updates: make([]maintain.Update, good)}
		for range bad {
			batch.Updates, batch.Rejected = append(batch.Updates, maintain.Update{Op: maintain.Skip}), append(batch.Rejected, Rejection{})
		}
		if good > 0 {
			gate.noteGood("")
		}
		offset += int64(good + bad)
		batch.Positions = []Position{{Offset: offset}}
		for _, passed := range gate.pass(batch) {
			for _, u := range passed.Updates {
				if u.Op == maintain.Skip {
					skips++
				} else {
					goods++
				}
			}
			listed, last = listed+len(passed.Rejected), passed.Positions[0]
			if last.Offset != int64(skips+goods) {
				t.Fatalf("at offset %d after %d records", last.Offset, skips+goods)
			}
		}
	}
	feed(1, suspectLater-2)
	feed(0, 1)
	if gate.problem() != nil || last.Offset != offset {
		t.Fatalf("a short run is held: %v", gate.problem())
	}
	for range 30 {
		feed(0, 1000)
	}
	if gate.problem() == nil || last.Offset != suspectLater {
		t.Fatalf("a long run has reached offset %d", last.Offset)
	}
	feed(1, 0)
	if gate.problem() != nil || last.Offset != offset || listed != suspectLater-1+heldRejections {
		t.Errorf("%v, at offset %d of %d, with %d rejections listed", gate.problem(), last.Offset, offset, listed)
	}
}

func TestOneRejectedTopicShowsBesideAGoodOne(t *testing.T) {
	var gate rejectionGate
	gate.noteGood("good")
	for range suspectAtFirst {
		gate.pass(Batch{Updates: []maintain.Update{{Op: maintain.Skip}, {}}, Rejected: []Rejection{{Topic: "bad"}}})
	}
	if err := gate.problem(); err == nil || !strings.Contains(err.Error(), `"bad"`) {
		t.Error(err)
	}
}

func followsRegistry(t *testing.T) *srfake.Registry {
	registry := srfake.New()
	t.Cleanup(registry.Close)
	registry.SeedSchema("follows-value", 1, 1, sr.Schema{Schema: `{"type":"record","name":"F","fields":[{"name":"follower","type":"string"},{"name":"followee","type":"string"}]}`})
	return registry
}

const avroFollow = "\x00\x00\x00\x00\x01\x02a\x02b"

func TestARegistryThatIsDownRejectsNothing(t *testing.T) {
	topic, registry := kafkatest.Fake(t).NewTopic(t, 1), followsRegistry(t)
	var up atomic.Bool
	registry.Intercept(func(w http.ResponseWriter, _ *http.Request) bool {
		down := !up.Load()
		if down {
			w.WriteHeader(http.StatusServiceUnavailable)
		}
		return down
	})
	topic.Write(0, "first b", avroFollow, "\x00\x00\x00\x00\x09\x02a\x02b", "last b")
	cfg := configFor(topic)
	cfg.Mapping.Registry.URL = registry.URL()
	r := consume(t, cfg)
	r.awaitProblem("schema registry")
	up.Store(true)
	r.expect("first a - last")
}

func TestInspectingATopic(t *testing.T) {
	topic, registry := kafkatest.Fake(t).NewTopic(t, 1), followsRegistry(t)
	topic.Write(0, "old b", avroFollow, `{"type":"star","user":1,"item":2}`, `{"type":"view","user":1,"item":3}`, "junk")
	topic.WriteRecords([]*kgo.Record{{Key: []byte("k")}})
	found, err := InspectTopic(t.Context(), configFor(topic).Cluster, topic.Name, Mapping{Registry: SchemaRegistry{URL: registry.URL()}}, 5)
	if err != nil || len(found.Records) != 5 {
		t.Fatalf("%+v, %v", found, err)
	}
	if r := found.Records[0]; r.Place != "partition 0, offset 1" || r.Text != `{"follower":"a","followee":"b"}` || r.Updates[0].Dst != "b" || found.Records[3].Err == nil {
		t.Errorf("%+v", found.Records)
	}
	for _, want := range []string{"src=follower dst=followee, at the record's Kafka timestamp", `--where 'type in ["star", "view"]'`, "--bipartite", "--tombstones remove"} {
		if !strings.Contains(strings.Join(found.Notes, "\n"), want) {
			t.Errorf("%q lacks %q", found.Notes, want)
		}
	}
}
