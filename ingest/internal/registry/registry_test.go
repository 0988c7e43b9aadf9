package registry

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"encoding/base64"
	"encoding/json"
	"errors"
	"math/big"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/twmb/avro"
	"github.com/twmb/franz-go/pkg/sr"
	"github.com/twmb/franz-go/pkg/sr/srfake"
	"google.golang.org/protobuf/encoding/protowire"

	"github.com/thicket-graph/thicket/ingest/internal/tree"
)

const (
	party = `{"type":"record","name":"Party","namespace":"x","fields":[{"name":"id","type":"long"},{"name":"boss","type":["null","Party"]}]}`
	pay   = `{"type":"record","name":"Pay","namespace":"y","fields":[{"name":"payer","type":"x.Party"},{"name":"payee","type":["null","x.Party"]},
		{"name":"amount","type":{"type":"bytes","logicalType":"decimal","precision":9,"scale":2}},
		{"name":"at","type":{"type":"long","logicalType":"timestamp-micros"}},{"name":"day","type":{"type":"int","logicalType":"date"}},
		{"name":"kind","type":{"type":"enum","name":"Kind","symbols":["PAY","REFUND"]}},{"name":"again","type":"Kind"},
		{"name":"ref","type":{"type":"fixed","name":"Ref","size":16,"logicalType":"uuid"}},{"name":"fee","type":"float"},{"name":"rate","type":"double"},
		{"name":"ok","type":"boolean"},{"name":"tags","type":{"type":"array","items":"string"}},{"name":"more","type":{"type":"map","values":"bytes"}}]}`
	nulls = `{"type":"array","items":"null"}`

	partyProto = `syntax = "proto3"; package x; message Party { uint64 id = 1; Party boss = 2; }`
	payProto   = `syntax = "proto3"; import "party.proto"; import "google/protobuf/timestamp.proto"; import "google/protobuf/wrappers.proto";
		import "confluent/meta.proto"; import "confluent/type/decimal.proto";
		message Other {}
		message Outer { message Pay {
			enum Kind { PAY = 0; REFUND = 1; }
			x.Party payer = 1; repeated x.Party payees = 2; google.protobuf.Timestamp at = 3; Kind kind = 4;
			confluent.type.Decimal amount = 5 [(confluent.field_meta) = { doc: "gross" }]; google.protobuf.StringValue note = 6; optional int32 n = 7; map<string, bool> m = 8;
		} }`
)

func seeded(t testing.TB, options ...srfake.Option) *srfake.Registry {
	fake := srfake.New(options...)
	t.Cleanup(fake.Close)
	fake.SeedSchema("party", 1, 1, sr.Schema{Schema: party})
	fake.SeedSchema("pay", 1, 2, sr.Schema{Schema: pay, References: []sr.SchemaReference{{Name: "x.Party", Subject: "party", Version: 1}}})
	fake.SeedSchema("nulls", 1, 3, sr.Schema{Schema: nulls})
	fake.SeedSchema("x/party.proto", 1, 4, sr.Schema{Type: sr.TypeProtobuf, Schema: partyProto})
	fake.SeedSchema("proto", 1, 5, sr.Schema{Type: sr.TypeProtobuf, Schema: payProto, References: []sr.SchemaReference{{Name: "party.proto", Subject: "x/party.proto", Version: 1}}})
	fake.SeedSchema("json", 1, 6, sr.Schema{Type: sr.TypeJSON, Schema: `{}`})
	fake.SeedSchema("broken", 1, 7, sr.Schema{Schema: `{"type":"nosuch"}`})
	return fake
}

func decoderFor(t testing.TB, c Config) *Decoder {
	r, err := New(c)
	if err != nil {
		t.Fatal(err)
	}
	return &Decoder{Registry: r}
}

func (d *Decoder) spell(id byte, body string) (string, error) {
	v, err := d.Decode(context.Background(), new(tree.Builder), "\x00\x00\x00\x00"+string([]byte{id})+body)
	return v.String(), err
}

func avroPayment(t testing.TB) string {
	var cache avro.SchemaCache
	_, _ = cache.Parse(party)
	schema, err := cache.Parse(pay)
	if err != nil {
		t.Fatal(err)
	}
	body, err := schema.Encode(map[string]any{
		"payer": map[string]any{"id": -5, "boss": map[string]any{"id": 1 << 40}}, "amount": big.NewRat(-25, 2), "at": time.Unix(1700000000, 1000), "day": 1,
		"kind": "REFUND", "again": "PAY", "ref": [16]byte{15: 1}, "fee": float32(0.1), "rate": 0.25, "ok": true, "tags": []string{"a", "é"}, "more": map[string][]byte{"k": {0xff}},
	})
	if err != nil {
		t.Fatal(err)
	}
	return string(body)
}

func field(number protowire.Number, body string) string {
	return string(protowire.AppendString(protowire.AppendTag(nil, number, protowire.BytesType), body))
}

var protoPayment = "\x04\x02\x00" + field(1, "") + field(2, "\x08\x07") + field(2, "\x08\xff\xff\xff\xff\xff\xff\xff\xff\xff\x01") + field(3, "\x08\x02\x10\x03") +
	"\x20\x01" + field(5, field(1, "\x04\xe2")+"\x18\x02") + field(6, field(1, "hi")) + field(8, field(1, "k")+"\x10\x01") + field(99, "of a later version")

func TestEachEncoding(t *testing.T) {
	d := decoderFor(t, Config{URL: seeded(t).URL()})
	for _, c := range []struct {
		id         byte
		body, want string
	}{
		{2, avroPayment(t), `{"payer":{"id":-5,"boss":{"id":1099511627776,"boss":null}},"payee":null,"amount":-1250e-2,"at":"2023-11-14T22:13:20.000001Z","day":"1970-01-02T00:00:00",` +
			`"kind":"REFUND","again":"PAY","ref":"00000000-0000-0000-0000-000000000001","fee":0.1,"rate":0.25,"ok":true,"tags":["a","é"],"more":{"k":"ff"}}`},
		{3, "\x03\x00\x02\x00", `[null,null,null]`}, // a block with its size, and one without
		{5, protoPayment, `{"payer":{"id":0,"boss":null},"payees":[{"id":7,"boss":null},{"id":18446744073709551615,"boss":null}],"at":"1970-01-01T00:00:02.000000003Z",` +
			`"kind":"REFUND","amount":1250e-2,"note":"hi","n":null,"m":{"k":true}}`},
		{6, `{"a": [1]}`, `{"a":[1]}`},
	} {
		if got, err := d.spell(c.id, c.body); got != c.want || err != nil {
			t.Errorf("schema %d:\n got %s, %v\nwant %s", c.id, got, err, c.want)
		}
	}
}

func TestRecordsThatAreRejected(t *testing.T) {
	d, deep := decoderFor(t, Config{URL: seeded(t).URL()}), ""
	for range 100 {
		deep = field(2, deep)
	}
	for _, c := range []struct {
		id            byte
		body, mention string
	}{
		{1, "\x02", "ends too early"},
		{1, "\x02\x00\x00", "left over"},
		{1, "\x02\x04", "choice 2"},
		{1, strings.Repeat("\x02\x02", 100), "nested more than"},
		{3, "\xfe\xff\xff\xff\xff\xff\xff\xff\x7f", "more than 524288 values"},
		{4, "\x00" + deep, "recursion"},
		{4, "\x02\x0a", "no message number 5"},
		{5, "\x04\x02\x00" + field(8, field(1, "k")+"\x08\x01"), "schema 5"},
		{6, "{", "invalid JSON"},
		{7, "", "schema 7"},
		{99, "", "does not have it"},
	} {
		if _, err := d.spell(c.id, c.body); err == nil || errors.Is(err, ErrUnavailable) || !strings.Contains(err.Error(), c.mention) {
			t.Errorf("schema %d, %.20q: got %v, want %q", c.id, c.body, err, c.mention)
		}
	}
}

func TestTLSAndLogins(t *testing.T) {
	server := httptest.NewTLSServer(seeded(t, srfake.WithAuth("Basic "+base64.StdEncoding.EncodeToString([]byte("ann:secret")))).Handler())
	defer server.Close()
	trusting := &tls.Config{RootCAs: x509.NewCertPool()}
	trusting.RootCAs.AddCert(server.Certificate())
	elsewhere := httptest.NewServer(http.NotFoundHandler())
	defer elsewhere.Close()
	for mention, c := range map[string]Config{
		"":                       {URL: server.URL, User: "ann", Password: "secret", TLS: trusting},
		"--schema-registry-user": {URL: server.URL, User: "ann", Password: "wrong secret", TLS: trusting},
		"certificate":            {URL: strings.Replace(server.URL, "//", "//ann:secret@", 1)},
		"status 404":             {URL: elsewhere.URL},
	} {
		_, err := decoderFor(t, c).spell(1, "\x02\x00")
		if mention == "" && err != nil || mention != "" && (!errors.Is(err, ErrUnavailable) || !strings.Contains(err.Error(), mention) || strings.Contains(err.Error(), "secret")) {
			t.Errorf("got %v, want %q", err, mention)
		}
	}
}

func TestASchemaIsFetchedOnceAlsoByItsGUID(t *testing.T) {
	requests := make(chan string, 10)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		requests <- r.URL.Path
		_ = json.NewEncoder(w).Encode(map[string]string{"schema": `"long"`})
	}))
	defer server.Close()
	shared := decoderFor(t, Config{URL: server.URL}).Registry
	for range 3 {
		d := Decoder{Registry: shared}
		if v, err := d.Decode(t.Context(), new(tree.Builder), "\x01"+strings.Repeat("\xab", 16)+"\x0e"); v.String() != "7" {
			t.Fatal(v, err)
		}
	}
	if len(requests) != 1 || <-requests != "/schemas/guids/abababab-abab-abab-abab-abababababab" {
		t.Errorf("%d more requests", len(requests))
	}
}

// Whatever the bytes, decoding ends, and of Avro it refuses nothing that the library both reads and writes back the same.
func FuzzDecode(f *testing.F) {
	d := decoderFor(f, Config{URL: seeded(f).URL()})
	var cache avro.SchemaCache
	_, _ = cache.Parse(party)
	schema, _ := cache.Parse(pay)
	f.Add(true, avroPayment(f))
	f.Add(false, protoPayment)
	f.Fuzz(func(t *testing.T, isAvro bool, body string) {
		if !isAvro {
			_, _ = d.spell(5, body)
			return
		}
		_, err := d.spell(2, body)
		if err == nil || errors.Is(err, errTooDeep) || errors.Is(err, errNotUTF8) {
			return
		}
		var value any
		if _, fault := schema.Decode([]byte(body), &value); fault != nil {
			return
		}
		if again, _ := schema.Encode(value); string(again) == body {
			t.Errorf("refused %v: %v", value, err)
		}
	})
}
