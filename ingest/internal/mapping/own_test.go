package mapping

import (
	"context"
	"encoding/json"
	"errors"
	"math/big"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/thicket-graph/thicket/ingest/internal/wire"
	"github.com/thicket-graph/thicket/maintain"
)

const now = 42

func plainDecoder(bareRows bool) *Decoder {
	d := Plain().NewDecoder()
	d.BareRows = bareRows
	return d
}

func decodeText(d *Decoder, updates []maintain.Update, text string, now int64) ([]maintain.Update, error) {
	return d.Append(context.Background(), updates, Record{Value: []byte(text), Time: now})
}

func add(src, dst string, time int64, weight float64) maintain.Update {
	return maintain.Update{Src: src, Dst: dst, Time: time, Weight: weight}
}

func tick(time int64) maintain.Update { return maintain.Update{Op: maintain.Tick, Time: time} }

var goodLines = map[string]maintain.Update{
	`{"src":"ann","dst":"bob","time":1700000000,"weight":2.5}`:               add("ann", "bob", 17e17, 2.5),
	` { "dst" : 0, "src" : 123456789012345678901234567890 } `:                add("123456789012345678901234567890", "0", now, 1),
	`{"src":"a","dst":"b","op":null,"time":null,"weight":null}`:              add("a", "b", now, 1),
	`{"src":"a","dst":"b","via":{"src":"c","hops":[1,{"a":[]},true]}}`:       add("a", "b", now, 1),
	`{"\u0073rc":"\ud83d\ude00\u00e9\\\"\/\n","dst":"é","weight":-1e-3}`:     add("😀é\\\"/\n", "é", now, -0.001),
	`{"op":"remove","src":"a","dst":"b","time":"2023-11-14T22:13:21Z"}`:      {Op: maintain.Remove, Src: "a", Dst: "b", Time: 1700000001e9},
	`{"op":"remove_vertex","vertex":7,"time":1700000002}`:                    {Op: maintain.RemoveVertex, Vertex: "7", Time: 1700000002e9},
	`{"op":"influence","vertex":"bob","value":0.7}`:                          {Op: maintain.SetInfluence, Vertex: "bob", Value: 0.7},
	`{"op":"tick","time":"2023-11-14 23:13:20.000000001+01:00"}`:             tick(17e17 + 1),
	`{"op":"tick","time":1700000000.123456789987654321}`:                     tick(1700000000123456789),
	`{"op":"tick","time":1700000000123}`:                                     tick(1700000000123e6),
	`{"op":"tick","time":1700000000123456}`:                                  tick(1700000000123456e3),
	`{"op":"tick","time":1700000000123456789}`:                               tick(1700000000123456789),
	`{"op":"tick","time":1.700000000123E12}`:                                 tick(1700000000123e6),
	`{"op":"tick","time":100000000000}`:                                      tick(1e17),
	`{"op":"tick","time":-0.05}`:                                             tick(-5e7),
	`{"op":"tick","time":0e99999999999}`:                                     tick(0),
	`{"src":"a","dst":"b","time":"1700000000","weight":"2.5"}`:               add("a", "b", 17e17, 2.5),
	`{"src":"a","dst":"b","time":"2023-11-14T22:13:20"}`:                     add("a", "b", 17e17, 1),
	`{"src":"a","dst":"b","time":5,"ts":1700000000,"weight":2,"amount":3}`:   add("a", "b", 5e9, 2),
	`{"src":"a","dst":"b","rating":"good","when":"soon","user":1,"item":2}`:  add("a", "b", now, 1),
	`{"op":"remove_vertex","vertex":"a","cause":{"src":"b","dst":"c"}}`:      {Op: maintain.RemoveVertex, Vertex: "a", Time: now},
	"007  7 1700000000\r":                                                    add("007", "7", 17e17, 1),
	"#go b":                                                                  add("#go", "b", now, 1),
	"Lee, Ann\tBob B\t2023-11-14T22:13:20Z":                                  add("Lee, Ann", "Bob B", 17e17, 1),
	"6, 2, -4, 1289241911.72836":                                             add("6", "2", 1289241911728360000, -4),
	"\ufeff# a comment\n\n% 2137 128 128\n" + `{"src":"a","dst":"b"}` + "\n": add("a", "b", now, 1),
}

var badLines = map[string]string{
	`{"dst":"b"}`:                                 "src: missing",
	`{"src":"a","other":"b"}`:                     "dst: missing",
	`{"src":"","dst":"b"}`:                        "src: an ID is 1 to 1024 bytes",
	`{"src":1.0,"dst":"b"}`:                       "src: want a string or an integer",
	`{"src":"a","dst":true}`:                      "dst: want a string or an integer",
	"{\"src\":\"\xff\",\"dst\":\"b\"}":            "src: not valid UTF-8",
	`{"src":"\ud83d","dst":"b"}`:                  "src: \\ud83d is half",
	`{"src":"\ud83dde00","dst":"b"}`:              "src: \\ud83d is half",
	`{"src":"a","dst":"b","weight":"two"}`:        `weight: "two" is not a number`,
	`{"src":"a","dst":"b","weight":1e999}`:        `weight: "1e999" is too large`,
	`{"op":"upsert\u001b"}`:                       `op: "upsert\x1b" is not one of`,
	`{"op":"remove_vertex"}`:                      "vertex: missing",
	`{"op":"influence","vertex":"a"}`:             "value: missing",
	`{"op":"tick","time":9223372037}`:             "2262 as Unix seconds",
	`{"op":"tick","time":9223372036854775808}`:    "2262 as Unix nanoseconds",
	`{"op":"tick","time":-9223372036854775808}`:   "is not between",
	`{"op":"tick","time":"9999-01-01T00:00:00Z"}`: "is not between",
	`{"op":"tick","time":"01/02/2024"}`:           "--time-format dmy",
	`{"op":"tick","time":true}`:                   "time: want",
	`{"src":"a","dst":"b"`:                        "ends too early",
	`{"src":"a","dst":"b"}{}`:                     `unexpected "{" at byte 22`,
	`{"src":007,"dst":"b"}`:                       "invalid JSON",
	`{"src":"\x","dst":"b"}`:                      "invalid JSON",
	`{"a":` + strings.Repeat("[", 100):            "nested more than 64 deep",
	`["a","b"]`:                                   "one JSON object a line",
	"garbage":                                     "want a JSON object",
	"a b c d e":                                   "want a JSON object",
	"\x00\x01 b":                                  "want a JSON object",
	"a \xff":                                      "not valid UTF-8",
	"a b yesterday":                               `time: "yesterday" is not`,
	"a b NaN 5":                                   "weight:",
}

func TestGoodLines(t *testing.T) {
	for line, want := range goodLines {
		got, err := decodeText(plainDecoder(true), nil, line, now)
		if err != nil || len(got) != 1 || got[0] != want {
			t.Errorf("%s: got %+v, %v; want %+v", line, got, err, want)
		}
	}
}

func TestBadLineIsNamedAndAddsNothing(t *testing.T) {
	refuse := func(d *Decoder, line, want string) {
		t.Helper()
		before := []maintain.Update{tick(1)}
		got, err := decodeText(d, before, "a b 1\n\n"+line+"\nc d 2", now)
		if err == nil || !strings.HasPrefix(err.Error(), "line 3: ") || !strings.Contains(err.Error(), want) || !slices.Equal(got, before) {
			t.Errorf("%.80q: got %+v, %v; want %q", line, got, err, want)
		}
	}
	for line, want := range badLines {
		refuse(plainDecoder(true), line, want)
	}
	refuse(plainDecoder(false), "not json", "want a JSON object")
	refuse(plainDecoder(false), strings.Repeat("a", wire.MaxLine+1), "longer than")
	checking := plainDecoder(false)
	checking.Check = func(u *maintain.Update) error {
		if u.Op == maintain.Tick {
			return errors.New("no ticks")
		}
		return nil
	}
	refuse(checking, `{"op":"tick"}`, "no ticks")
}

func TestEncodingLeavesOutDefaults(t *testing.T) {
	u := add("a", "b", maintain.Never, 1)
	if got := string(wire.AppendJSON(nil, &u)); got != `{"src":"a","dst":"b"}` {
		t.Error(got)
	}
}

// FuzzDecode holds the decoder to encoding/json and math/big, and the encoder to the decoder.
func FuzzDecode(f *testing.F) {
	for line := range goodLines {
		f.Add(line)
	}
	for line := range badLines {
		f.Add(line)
	}
	f.Fuzz(func(t *testing.T, text string) {
		updates, err := decodeText(plainDecoder(true), nil, text, now)
		for _, u := range updates {
			line := wire.AppendJSON(nil, &u)
			again, err := decodeText(plainDecoder(false), nil, string(line), now+1)
			if err != nil || again[0] != u || !json.Valid(line) || !utf8.Valid(line) {
				t.Fatalf("%+v was written as %s and read as %+v, %v", u, line, again, err)
			}
		}
		if !strings.HasPrefix(text, "{") || strings.Contains(text, "\n") || strings.Contains(text, "NaN") {
			return
		}
		var members map[string]json.RawMessage
		wellFormed := json.Unmarshal([]byte(text), &members) == nil
		if err != nil {
			if wellFormed && strings.HasPrefix(err.Error(), "line 1: invalid JSON") {
				t.Fatalf("refused well-formed JSON: %v", err)
			}
			return
		}
		if !wellFormed {
			t.Fatal("accepted malformed JSON")
		}
		for name := range members {
			if _, own := ownRole(name); !own || strings.ContainsAny(string(members[name][:1]), "[{") {
				return
			}
		}
		if len(updates) > 0 {
			compareMembers(t, updates[0], members)
		}
	})
}

func compareMembers(t *testing.T, u maintain.Update, members map[string]json.RawMessage) {
	for name, got := range map[string]string{"src": u.Src, "dst": u.Dst, "vertex": u.Vertex} {
		want := string(members[name])
		_ = json.Unmarshal(members[name], &want) // an integer stays as written
		if got != "" && got != want {
			t.Errorf("%s is %q, want %q", name, got, want)
		}
	}
	weight := 1.0
	_ = json.Unmarshal(members["weight"], &weight) // a missing one stays 1
	if u.Op == maintain.Add && u.Weight != weight && members["value"] == nil && !strings.HasPrefix(string(members["weight"]), `"`) {
		t.Errorf("weight is %v, want %v", u.Weight, weight)
	}
	exact, isNumber := new(big.Rat).SetString(string(members["time"]))
	if !isNumber || u.Op == maintain.SetInfluence {
		return
	}
	scale := int64(1e9)
	for limit := int64(1e11); scale > 1 && new(big.Rat).Abs(exact).Cmp(big.NewRat(limit, 1)) >= 0; limit *= 1000 {
		scale /= 1000
	}
	exact.Mul(exact, big.NewRat(scale, 1))
	if want := new(big.Int).Quo(exact.Num(), exact.Denom()); want.Cmp(big.NewInt(u.Time)) != 0 {
		t.Errorf("time is %d, want %s", u.Time, want)
	}
}
