package snapshot

import (
	"encoding/binary"
	"fmt"
	"math"
	"time"

	"github.com/thicket-graph/thicket/maintain"
)

// The first byte of a key says what kind of record it is. Each [Log] is a kind too.
const (
	headKind   = 'c'
	noteKind   = 'n'
	pairKind   = 'p'
	vertexKind = 'v'
)

const (
	headSize   = 40
	pairSize   = 17
	vertexSize = 24
)

var (
	headKey = []byte{headKind}
	order   = binary.BigEndian
)

// head describes the last checkpoint.
type head struct {
	number uint64 // counts checkpoints, from 1
	seq    uint64
	clock  time.Time
	x, y   int
}

func (h head) encode() []byte {
	clock := int64(maintain.Never)
	if !h.clock.IsZero() {
		clock = h.clock.UnixNano()
	}
	return appendWords(nil, h.number, h.seq, uint64(clock), uint64(h.x), uint64(h.y))
}

func decodeHead(value []byte) (head, error) {
	if len(value) != headSize {
		return head{}, malformed(headKey)
	}
	h := head{number: word(value, 0), seq: word(value, 1), x: int(word(value, 3)), y: int(word(value, 4))}
	if clock := int64(word(value, 2)); clock != maintain.Never {
		h.clock = time.Unix(0, clock).UTC()
	}
	return h, nil
}

func appendPairKey(key []byte, p *maintain.PairState) []byte {
	key = order.AppendUint16(append(key, pairKind), uint16(len(p.Src)))
	return append(append(key, p.Src...), p.Dst...)
}

func appendPairValue(value []byte, p *maintain.PairState) []byte {
	var removed byte
	if p.Removed {
		removed = 1
	}
	value = append(appendWords(value, uint64(p.Time), math.Float64bits(p.Weight)), removed)
	if p.Negative < 0 {
		value = appendWords(value, math.Float64bits(p.Negative))
	}
	return value
}

func decodePair(key, value []byte) (maintain.PairState, error) {
	var negative float64
	if len(value) == pairSize+8 {
		negative = math.Float64frombits(word(value[pairSize:], 0))
		if negative < 0 && isFinite(negative) {
			value = value[:pairSize]
		}
	}
	if len(key) < 3 || len(value) != pairSize || value[16] > 1 {
		return maintain.PairState{}, malformed(key)
	}
	ids, split := string(key[3:]), int(order.Uint16(key[1:]))
	weight := math.Float64frombits(word(value, 1))
	if !isIDLength(split) || !isIDLength(len(ids)-split) || ids[:split] == ids[split:] || !isFinite(weight) {
		return maintain.PairState{}, malformed(key)
	}
	return maintain.PairState{
		Src: ids[:split], Dst: ids[split:], Time: int64(word(value, 0)), Weight: weight, Negative: negative, Removed: value[16] == 1,
	}, nil
}

func appendVertexKey(key []byte, v *maintain.VertexState) []byte {
	return append(append(key, vertexKind), v.ID...)
}

func appendVertexValue(value []byte, v *maintain.VertexState) []byte {
	return appendWords(value, uint64(v.Appeared), uint64(v.RemovedAt), math.Float64bits(v.Given))
}

func decodeVertex(key, value []byte) (maintain.VertexState, error) {
	if !isIDLength(len(key)-1) || len(value) != vertexSize || !isFinite(math.Float64frombits(word(value, 2))) {
		return maintain.VertexState{}, malformed(key)
	}
	return maintain.VertexState{
		ID:        string(key[1:]),
		Appeared:  int64(word(value, 0)),
		RemovedAt: int64(word(value, 1)),
		Given:     math.Float64frombits(word(value, 2)),
	}, nil
}

func noteKey(name string) []byte { return append([]byte{noteKind}, name...) }

// entryKey flips the sign bit, so that keys sort as their positions do.
func entryKey(log Log, at int64) []byte { return appendWords([]byte{byte(log)}, uint64(at)^1<<63) }

func decodeEntryKey(key []byte) (at int64, err error) {
	if len(key) != 9 {
		return 0, malformed(key)
	}
	return int64(word(key[1:], 0) ^ 1<<63), nil
}

func appendWords(b []byte, words ...uint64) []byte {
	for _, w := range words {
		b = order.AppendUint64(b, w)
	}
	return b
}

func word(b []byte, i int) uint64 { return order.Uint64(b[8*i:]) }

func isIDLength(n int) bool   { return 1 <= n && n <= maintain.MaxIDLength }
func isFinite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }

func malformed(key []byte) error { return fmt.Errorf("the record %.60q is malformed", key) }
