package snapshot

import (
	"bytes"
	"encoding/hex"
	"strings"
	"testing"
	"time"

	"github.com/thicket-graph/thicket/maintain"
)

var (
	samplePair   = &maintain.PairState{Src: "ann", Dst: "bob", Time: 1_700_000_000e9, Weight: 2.5}
	sampleVertex = &maintain.VertexState{ID: "ann", Appeared: 1_700_000_000e9, RemovedAt: maintain.Never, Given: 0.5}
	sampleHead   = head{number: 3, seq: 9, clock: time.Unix(1_700_000_000, 0), x: 2, y: 1}
)

// These bytes are a promise to every existing store. docs/storage.md describes them.
func TestFormat(t *testing.T) {
	for want, got := range map[string][]byte{
		"70 0003 616e6e 626f62":                                 appendPairKey(nil, samplePair),
		"17979cfe362a0000 4004000000000000 00":                  appendPairValue(nil, samplePair),
		"0000000000000001 0000000000000000 00 c024000000000000": appendPairValue(nil, &maintain.PairState{Time: 1, Negative: -10}),
		"76 616e6e": appendVertexKey(nil, sampleVertex),
		"17979cfe362a0000 8000000000000000 3fe0000000000000": appendVertexValue(nil, sampleVertex),
		"61 8000000000000007":                                entryKey(Alerts, 7),
		"6e 6b61666b61":                                      noteKey("kafka"),
		"0000000000000003 0000000000000009 17979cfe362a0000 0000000000000002 0000000000000001": sampleHead.encode(),
	} {
		if hex.EncodeToString(got) != strings.ReplaceAll(want, " ", "") {
			t.Errorf("got %x, want %s", got, want)
		}
	}
}

// Whatever a decoder accepts must encode to the same bytes, and be fit for the engine.
func FuzzDecode(f *testing.F) {
	f.Add(appendPairKey(nil, samplePair), appendPairValue(nil, samplePair))
	f.Add(appendPairKey(nil, samplePair), appendPairValue(nil, &maintain.PairState{Negative: -1}))
	f.Add([]byte("p\xff\xffab"), appendPairValue(nil, samplePair))
	f.Add([]byte("p\x00\x02ab"), appendPairValue(nil, samplePair))
	f.Add(appendVertexKey(nil, sampleVertex), appendVertexValue(nil, sampleVertex))
	f.Add([]byte("v"), bytes.Repeat([]byte{0xff}, vertexSize))
	f.Add(entryKey(History, -1), sampleHead.encode())
	f.Add([]byte{}, head{}.encode())
	f.Fuzz(func(t *testing.T, key, value []byte) {
		same := func(got, want []byte) {
			if !bytes.Equal(got, want) {
				t.Fatalf("%x encodes again as %x", want, got)
			}
		}
		if pair, err := decodePair(key, value); err == nil {
			same(appendPairKey(nil, &pair)[1:], key[1:])
			same(appendPairValue(nil, &pair), value)
			must(t, (&maintain.Update{Op: maintain.Remove, Src: pair.Src, Dst: pair.Dst}).Validate())
		}
		if vertex, err := decodeVertex(key, value); err == nil {
			same(appendVertexKey(nil, &vertex)[1:], key[1:])
			same(appendVertexValue(nil, &vertex), value)
			must(t, (&maintain.Update{Op: maintain.SetInfluence, Vertex: vertex.ID, Value: vertex.Given}).Validate())
		}
		if h, err := decodeHead(value); err == nil {
			same(h.encode(), value)
		}
		if at, err := decodeEntryKey(key); err == nil {
			same(entryKey(Log(key[0]), at), key)
		}
		if number := decodeWitness(value); number != 0 {
			same(encodeWitness(number), value)
		}
	})
}
