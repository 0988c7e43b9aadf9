package kafkalog

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"iter"
	"slices"

	"github.com/segmentio/kafka-go/protocol"
	"github.com/twmb/franz-go/pkg/kmsg"
)

// MaxRecordSize is the most that one record's key, value and headers may expand to, in bytes.
const MaxRecordSize = 4 << 20

// The layout of a record batch: see "Message Format" in Kafka's documentation.
const (
	lengthEnd   = 12 // the length counts the bytes from here on
	magicAt     = 16
	checksumEnd = 21 // the checksum covers the bytes from here on
	magic       = 2

	logAppendTime = 1 << 3 // an attribute: the broker's time replaces the records' own
)

var (
	castagnoli = crc32.MakeTable(crc32.Castagnoli)

	errMalformed = errors.New("malformed record")
)

// Record is an entry of a partition.
type Record struct {
	Topic      string
	Partition  int
	Offset     int64
	Time       int64 // Unix milliseconds; negative if it has none
	Key, Value []byte
	Err        error // why it cannot be read

	// Fingerprint tells the record from another at its offset. It is 0 where the record itself is gone.
	Fingerprint uint64

	// Filler marks an entry that only takes up offsets: a transaction's marker, an aborted record or a compacted range.
	Filler bool

	headers []byte // as they are in the log
}

// Headers yields the record's headers, each as its name and value.
func (r *Record) Headers() iter.Seq2[[]byte, []byte] {
	return func(yield func(name, value []byte) bool) {
		fields := fields{rest: r.headers}
		for range fields.number() {
			name, value := fields.bytes(), fields.bytes()
			if fields.cut || !yield(name, value) {
				return
			}
		}
	}
}

// Header returns the value of the last header of that name.
func (r *Record) Header(name string) (value []byte, found bool) {
	for key, v := range r.Headers() {
		if string(key) == name {
			value, found = v, true
		}
	}
	return value, found
}

// AddHeader gives the record one more header.
func (r *Record) AddHeader(name string, value []byte) {
	old := fields{rest: r.headers}
	headers := binary.AppendVarint(nil, old.number()+1)
	r.headers = appendField(appendField(append(headers, old.rest...), []byte(name)), value)
}

// appendField appends bytes after their length, which is -1 for nil.
func appendField(to, field []byte) []byte {
	if field == nil {
		return binary.AppendVarint(to, -1)
	}
	return append(binary.AppendVarint(to, int64(len(field))), field...)
}

// Clone returns a copy that shares no memory with the record.
func (r *Record) Clone() Record {
	clone := *r
	clone.Key, clone.Value, clone.headers = bytes.Clone(r.Key), bytes.Clone(r.Value), bytes.Clone(r.headers)
	return clone
}

// batches yields the whole batches in an answer. The broker may cut the last one short.
func batches(data []byte) iter.Seq2[*kmsg.RecordBatch, error] {
	return func(yield func(*kmsg.RecordBatch, error) bool) {
		for first := true; len(data) > 0; first = false {
			size := len(data) + 1
			if len(data) > magicAt {
				size = lengthEnd + int(binary.BigEndian.Uint32(data[lengthEnd-4:]))
			}
			if size > len(data) && !first {
				return
			}
			batch, err := openBatch(data[:min(size, len(data))])
			if !yield(batch, err) || err != nil {
				return
			}
			data = data[size:]
		}
	}
}

func openBatch(data []byte) (*kmsg.RecordBatch, error) {
	if len(data) > magicAt && data[magicAt] < magic {
		return nil, errors.New("its records have the format of Kafka 0.10 or older")
	}
	batch := new(kmsg.RecordBatch)
	if batch.ReadFrom(data) != nil || uint32(batch.CRC) != crc32.Checksum(data[checksumEnd:], castagnoli) {
		return nil, errors.New("the broker's copy is corrupt: repair the replica, or move the partition's leader")
	}
	return batch, nil
}

// scanner takes fetched batches apart. It expands one record at a time, so its memory is bounded.
type scanner struct {
	stream bufio.Reader
	body   []byte
}

// scan yields an answer's records in order. Each is valid until the next.
func (s *scanner) scan(answer *fetched, yield func(*Record) bool) error {
	pending := answer.AbortedTransactions
	slices.SortFunc(pending, func(a, b kmsg.FetchResponseTopicPartitionAbortedTransaction) int {
		return cmp.Compare(a.FirstOffset, b.FirstOffset)
	})
	aborted := map[int64]bool{} // by producer, from its transaction's first offset to its marker

	for batch, err := range batches(answer.RecordBatches) {
		if err != nil {
			return err
		}
		last := batch.FirstOffset + int64(batch.LastOffsetDelta)
		for ; len(pending) > 0 && pending[0].FirstOffset <= last; pending = pending[1:] {
			aborted[pending[0].ProducerID] = true
		}
		attributes := protocol.Attributes(batch.Attributes)
		hidden := attributes.Control() || attributes.Transactional() && aborted[batch.ProducerID]

		reached := batch.FirstOffset - 1
		for record := range s.records(batch) {
			if attributes.Control() && isAbort(record.Key) {
				delete(aborted, batch.ProducerID)
			}
			record.Filler = hidden
			if hidden {
				record.Value, record.Err = nil, nil
			}
			reached = record.Offset
			if !yield(record) {
				return nil
			}
		}
		// Compaction can take a batch's last records, or all of them.
		if reached < last && !yield(&Record{Offset: last, Filler: true}) {
			return nil
		}
	}
	return nil
}

// isAbort reads a marker's key: two bytes of version, which a reader must not insist on, and two of type.
func isAbort(key []byte) bool {
	return len(key) >= 4 && binary.BigEndian.Uint16(key[2:]) == 0
}

// records yields a batch's records. If its producer wrote nonsense, one last record with an Err stands for the rest.
func (s *scanner) records(batch *kmsg.RecordBatch) iter.Seq[*Record] {
	return func(yield func(*Record) bool) {
		var record Record
		giveUp := func(err error) {
			yield(&Record{
				Offset: batch.FirstOffset + int64(batch.LastOffsetDelta),
				Time:   batch.MaxTimestamp,
				Err:    fmt.Errorf("the rest of its batch cannot be read: %w", err),
			})
		}
		var source io.Reader = bytes.NewReader(batch.Records)
		if compression := protocol.Attributes(batch.Attributes).Compression(); compression != 0 {
			if compression.Codec() == nil {
				giveUp(fmt.Errorf("unknown compression %d", compression))
				return
			}
			expanded := compression.Codec().NewReader(source)
			defer expanded.Close()
			source = expanded
		}
		s.stream.Reset(source)
		for range batch.NumRecords {
			if err := s.read(batch, &record); err != nil {
				giveUp(err)
				return
			}
			if !yield(&record) {
				return
			}
		}
	}
}

// read takes the next record off the stream.
func (s *scanner) read(batch *kmsg.RecordBatch, record *Record) error {
	size, err := binary.ReadVarint(&s.stream)
	if err != nil || size < 1 {
		return cmp.Or(err, errMalformed)
	}
	kept := int(min(size, MaxRecordSize))
	s.body = slices.Grow(s.body[:0], kept)[:kept]
	if _, err := io.ReadFull(&s.stream, s.body); err != nil {
		return err
	}
	if _, err := s.stream.Discard(int(size) - kept); err != nil {
		return err
	}

	fields := fields{rest: s.body[1:]} // after the unused attributes
	timeDelta, offsetDelta := fields.number(), fields.number()
	if fields.cut || offsetDelta < 0 || offsetDelta > int64(batch.LastOffsetDelta) {
		return errMalformed
	}
	record.Offset, record.Time = batch.FirstOffset+offsetDelta, batch.FirstTimestamp+timeDelta
	if batch.Attributes&logAppendTime != 0 {
		record.Time = batch.MaxTimestamp
	}
	record.Key, record.Value, record.Err = fields.bytes(), fields.bytes(), nil
	record.headers = fields.rest
	if size > MaxRecordSize {
		record.Err = fmt.Errorf("the record is %d bytes, and the limit is %d", size, MaxRecordSize)
	} else if fields.cut {
		record.Err = errMalformed
	}
	// Stores keep fingerprints, so this formula can never change.
	record.Fingerprint = uint64(record.Time)<<33 | 1<<32 | uint64(crc32.Checksum(record.Value, castagnoli))
	return nil
}

// fields reads the parts of one record.
type fields struct {
	rest []byte
	cut  bool // a part ran past the end
}

func (f *fields) number() int64 {
	value, n := binary.Varint(f.rest)
	f.cut = f.cut || n <= 0
	f.rest = f.rest[max(n, 0):]
	return value
}

func (f *fields) bytes() []byte {
	size := f.number()
	f.cut = f.cut || size > int64(len(f.rest))
	value := f.rest[:min(max(size, 0), int64(len(f.rest)))]
	f.rest = f.rest[len(value):]
	return value
}
