package mapping

import (
	"context"
	"slices"
	"testing"
	"time"

	"github.com/twmb/avro"
	"github.com/twmb/franz-go/pkg/sr"
	"github.com/twmb/franz-go/pkg/sr/srfake"
	"google.golang.org/protobuf/encoding/protowire"

	"github.com/thicket-graph/thicket/ingest/internal/columns"
	"github.com/thicket-graph/thicket/ingest/internal/filter"
	"github.com/thicket-graph/thicket/ingest/internal/registry"
	"github.com/thicket-graph/thicket/maintain"
)

type form struct {
	name    string
	decoder *Decoder
	record  Record
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// forms are one payment, written in each way.
func forms(t testing.TB) (all []form) {
	const schema = `{"type":"record","name":"Pay","fields":[{"name":"payer","type":"string"},{"name":"payee","type":"string"},
		{"name":"ts","type":{"type":"long","logicalType":"timestamp-millis"}},{"name":"amount","type":["null","double"]}]}`
	fake := srfake.New()
	t.Cleanup(fake.Close)
	fake.SeedSchema("avro", 1, 1, sr.Schema{Schema: schema})
	fake.SeedSchema("proto", 1, 2, sr.Schema{Type: sr.TypeProtobuf, Schema: `syntax = "proto3"; message Pay { string payer = 1; string payee = 2; int64 ts = 3; double amount = 4; }`})
	inAvro := must(avro.MustParse(schema).Encode(map[string]any{"payer": "user184467", "payee": "user9551", "ts": int64(17e11), "amount": 2.5}))
	inProtobuf := protowire.AppendFixed64(append(protowire.AppendVarint([]byte("\x0a\x0auser184467\x12\x08user9551\x18"), 17e11), 0x21), 0x4004000000000000)
	for _, c := range []struct{ name, columns, where, value string }{
		{"own", "", "", `{"src":"user184467","dst":"user9551","time":1700000000,"weight":2.5}`},
		{"row", "", "", "user184467 user9551 2.5 1700000000"},
		{"usual-names", "", "", `{"payer_id":"user184467","payee_id":"user9551","ts":1700000000000,"amount":2.5}`},
		{"paths", "src=actor.login,dst=repo.name", "", `{"actor":{"login":"user184467"},"repo":{"name":"user9551"},"ts":1700000000000,"amount":2.5}`},
		{"where", "", `type in ["pay", "tip"]`, `{"type":"pay","payer":"user184467","payee":"user9551","ts":1700000000000,"amount":2.5}`},
		{"where-two-fields", "", `type == "pay" && amount > 1`, `{"type":"pay","payer":"user184467","payee":"user9551","ts":1700000000000,"amount":2.5}`},
		{"debezium", "", "", `{"before":null,"after":{"payer":"user184467","payee":"user9551","amount":2.5},"source":{"table":"payments","ts_ms":1700000000000},"op":"c","ts_ms":1700000000900}`},
		{"avro", "", "", "\x00\x00\x00\x00\x01" + string(inAvro)},
		{"protobuf", "", "", "\x00\x00\x00\x00\x02\x00" + string(inProtobuf)},
	} {
		m := Plain()
		m.Columns, m.Where = must(columns.ParseSpec(c.columns)), must(filter.Compile("--where", c.where))
		m.Registry = must(registry.New(registry.Config{URL: fake.URL()}))
		all = append(all, form{c.name, m.NewDecoder(), Record{Value: []byte(c.value)}})
	}
	return all
}

func TestEveryFormGivesThePaymentAndMostAllocateNothing(t *testing.T) {
	for _, f := range forms(t) {
		updates := make([]maintain.Update, 0, 1)
		allocations := testing.AllocsPerRun(100, func() { updates = must(f.decoder.Append(context.Background(), updates[:0], f.record)) })
		if len(updates) != 1 || updates[0] != add("user184467", "user9551", 17e17, 2.5) {
			t.Errorf("%s: %+v", f.name, updates)
		}
		if allocations > 0 && f.name != "protobuf" && f.name != "where-two-fields" {
			t.Errorf("%s: %v allocations", f.name, allocations)
		}
	}
}

// BenchmarkDecode gives each form's rate as a share of that of Thicket's own. The two take turns, so that they meet the same load.
func BenchmarkDecode(b *testing.B) {
	all := forms(b)
	var updates []maintain.Update
	const burst = 200
	timeOf := func(f *form) time.Duration {
		start := time.Now()
		for range burst {
			updates, _ = f.decoder.Append(context.Background(), updates[:0], f.record)
		}
		return time.Since(start)
	}
	for _, f := range all {
		b.Run(f.name, func(b *testing.B) {
			var own, other []time.Duration
			for b.Loop() {
				own, other = append(own, timeOf(&all[0])), append(other, timeOf(&f))
			}
			slices.Sort(own)
			slices.Sort(other)
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(float64(other[len(other)/2])/burst, "ns/record")
			b.ReportMetric(float64(own[len(own)/2])/float64(other[len(other)/2]), "of-own-rate")
		})
	}
}
