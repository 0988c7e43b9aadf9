package kafkalog

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/segmentio/kafka-go/compress"
	"github.com/segmentio/kafka-go/protocol"
	"github.com/twmb/franz-go/pkg/kmsg"
)

// testBatch is a batch of three offsets from first on, with a record for each value that is not "".
func testBatch(first int64, values ...string) *kmsg.RecordBatch {
	batch := &kmsg.RecordBatch{FirstOffset: first, LastOffsetDelta: 2}
	for i, value := range values {
		if value != "" {
			record := kmsg.Record{OffsetDelta: int32(i), Value: []byte(value), Headers: []kmsg.Header{{Key: "ignored"}}}
			body := record.AppendTo(nil)[1:] // without its length, which is 0
			batch.Records = append(binary.AppendVarint(batch.Records, int64(len(body))), body...)
			batch.NumRecords++
		}
	}
	return batch
}

// transcript is what a reader at offset 0 makes of an answer: "offset:value" for each record, "!" for a bad one.
func transcript(data ...[]byte) (string, error) {
	run, err := openRun(&fetched{RecordBatches: slices.Concat(data...)})
	var words []string
	new(scanner).scan(&run, Position{}, func(record *Record) bool {
		value := record.Value
		if record.Err != nil {
			value = []byte("!")
		}
		words = append(words, fmt.Sprintf("%d:%s", record.Offset, value))
		return true
	})
	return strings.Join(words, " "), err
}

func TestScan(t *testing.T) {
	good, next := seal(testBatch(0, "a", "b", "c")), seal(testBatch(3, "d", "e", "f"))
	changed := func(at int, to byte) []byte {
		data := bytes.Clone(next)
		data[at] = to
		return data
	}
	overcounted, unknownCodec, notGzip := testBatch(0, "a"), testBatch(0, "a"), testBatch(0, "a")
	overcounted.NumRecords, unknownCodec.Attributes, notGzip.Attributes = 1<<30, 7, int16(protocol.Gzip)

	for name, c := range map[string]struct {
		data      [][]byte
		want, err string
	}{
		"nothing":                   {},
		"a cut last batch":          {data: [][]byte{good, next[:len(next)-1]}, want: "0:a 1:b 2:c"},
		"a cut last header":         {data: [][]byte{good, next[:5]}, want: "0:a 1:b 2:c"},
		"a cut first batch":         {data: [][]byte{good[:30]}},
		"a corrupt first batch":     {data: [][]byte{changed(len(next)-1, 9)}, err: "the broker's copy is corrupt"},
		"a compacted end":           {data: [][]byte{seal(testBatch(0, "", "b"))}, want: "1:b 2:"},
		"emptied batches":           {data: [][]byte{seal(testBatch(0)), seal(testBatch(3)), seal(testBatch(9, "j"))}, want: "2: 5: 9:j 11:"},
		"corruption after a batch":  {data: [][]byte{good, changed(len(next)-1, 9)}, want: "0:a 1:b 2:c", err: "the broker's copy is corrupt"},
		"an old format":             {data: [][]byte{changed(magicAt, 1)}, err: "Kafka 0.10"},
		"fewer records than stated": {data: [][]byte{seal(overcounted), next}, want: "0:a 2:! 3:d 4:e 5:f"},
		"an unknown codec":          {data: [][]byte{seal(unknownCodec), next}, want: "2:! 3:d 4:e 5:f"},
		"broken compression":        {data: [][]byte{seal(notGzip), next}, want: "2:! 3:d 4:e 5:f"},
	} {
		got, err := transcript(c.data...)
		if got != c.want || (err == nil) != (c.err == "") || err != nil && !strings.Contains(err.Error(), c.err) {
			t.Errorf("%s: got %q, %v; want %q, %q", name, got, err, c.want, c.err)
		}
	}
}

func TestAMarkerIsKnownByItsTypeInAnyVersion(t *testing.T) {
	for key, want := range map[string]bool{"\x00\x00\x00\x00": true, "\x00\x01\x00\x00more": true, "\x00\x00\x00\x01": false, "\x00": false} {
		if got := isAbort([]byte(key)); got != want {
			t.Errorf("isAbort(%q) = %v", key, got)
		}
	}
}

func TestTheBrokersTimeReplacesTheRecords(t *testing.T) {
	for attributes, want := range map[int16]int64{0: 5, logAppendTime: 9} {
		batch := testBatch(0, "a")
		batch.Attributes, batch.FirstTimestamp, batch.MaxTimestamp = attributes, 5, 9
		var times []int64
		for record := range new(scanner).records(batch) {
			times = append(times, record.Time)
		}
		if !slices.Equal(times, []int64{want}) {
			t.Errorf("attributes %d: got %v, want %d", attributes, times, want)
		}
	}
}

// Stores hold fingerprints: with another formula, every topic would seem recreated.
func TestTheFingerprintIsFixed(t *testing.T) {
	batch := testBatch(0, "123456789") // whose CRC-32C is e3069283
	batch.FirstTimestamp = 0x18bcfe56800
	var got uint64
	for record := range new(scanner).records(batch) {
		got = record.Fingerprint
	}
	if want := uint64(0x9fcad001_e3069283); got != want {
		t.Errorf("got %#x, want %#x", got, want)
	}
}

func TestAHugeRecordIsNeverHeldWhole(t *testing.T) {
	const size = 32 * MaxRecordSize
	for _, compression := range []compress.Compression{compress.Gzip, compress.Snappy, compress.Lz4, compress.Zstd} {
		var packed bytes.Buffer
		w := compression.Codec().NewWriter(&packed)
		_, _ = w.Write(binary.AppendVarint(nil, size))
		for range size >> 20 {
			_, _ = w.Write(make([]byte, 1<<20))
		}
		_, _ = w.Write(testBatch(0, "", "b").Records)
		w.Close()
		data := seal(&kmsg.RecordBatch{Attributes: int16(compression), LastOffsetDelta: 1, NumRecords: 2, Records: packed.Bytes()})

		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		got, err := transcript(data)
		runtime.ReadMemStats(&after)
		if allocated := after.TotalAlloc - before.TotalAlloc; got != "0:! 1:b" || err != nil || allocated > size/4 {
			t.Errorf("%s: got %q, %v, allocating %d bytes", compression, got, err, allocated)
		}
	}
}

// Whatever a producer puts in a batch, the reader gets past it.
func FuzzBatch(f *testing.F) {
	f.Add(testBatch(0, "a", "b", "c").Records, int32(3), int16(0))
	f.Add([]byte{0xff, 0xff, 0xff, 0xff, 0x7f}, int32(-1), int16(protocol.Control))
	f.Add([]byte{8, 0, 0, 0, 0x7e}, int32(1), int16(protocol.Transactional))
	f.Fuzz(func(t *testing.T, records []byte, count int32, attributes int16) {
		batch := &kmsg.RecordBatch{Attributes: attributes &^ 7, LastOffsetDelta: 2, NumRecords: count, Records: records}
		got, err := transcript(seal(batch), seal(testBatch(3, "d", "e", "f")))
		if err != nil || !strings.HasSuffix(got, " 3:d 4:e 5:f") {
			t.Errorf("got %q, %v", got, err)
		}
	})
}
