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
	errCorrupt   = errors.New("the broker's copy is corrupt: repair the replica, or move the partition's leader")
)

// A run is some whole batches of one partition, in a row, whose checksums are right.
type run struct {
	batches []*kmsg.RecordBatch
	aborted []kmsg.FetchResponseTopicPartitionAbortedTransaction
	size    int // in bytes

	// nextSize is that of the batch after them, if the broker sent enough of it to tell.
	lastSize, nextSize int
}

// openRun copies the good batches at the start of an answer, whose last batch the broker may cut short.
// At a bad batch it fails, and still returns those before it.
func openRun(answer *fetched) (run, error) {
	r, data := run{aborted: answer.AbortedTransactions}, answer.RecordBatches
	for len(data)-r.size >= lengthEnd {
		size := sizeOfBatch(data[r.size:])
		if r.size+size > len(data) {
			r.nextSize = size
			break
		}
		r.size, r.lastSize = r.size+size, size
	}
	for data = bytes.Clone(data[:r.size]); len(data) > 0; data = data[sizeOfBatch(data):] {
		batch, err := openBatch(data[:sizeOfBatch(data)])
		if err != nil {
			return r, err
		}
		r.batches = append(r.batches, batch)
	}
	return r, nil
}

func sizeOfBatch(data []byte) int {
	return lengthEnd + int(binary.BigEndian.Uint32(data[lengthEnd-4:]))
}

// end returns the offset after a run that has batches.
func (r *run) end() int64 {
	last := r.batches[len(r.batches)-1]
	return last.FirstOffset + int64(last.LastOffsetDelta) + 1
}

func openBatch(data []byte) (*kmsg.RecordBatch, error) {
	if len(data) > magicAt && data[magicAt] < magic {
		return nil, errors.New("its records have the format of Kafka 0.10 or older")
	}
	batch := new(kmsg.RecordBatch)
	if batch.ReadFrom(data) != nil || uint32(batch.CRC) != crc32.Checksum(data[checksumEnd:], castagnoli) {
		return nil, errCorrupt
	}
	return batch, nil
}

// scanner takes fetched batches apart. It expands one record at a time, so its memory is bounded.
type scanner struct {
	stream bufio.Reader
	body   []byte
}

// scan yields a run's records from a position's offset on. Each is valid until the next.
func (s *scanner) scan(r *run, from Position, yield func(*Record) bool) {
	offer := func(record *Record, batch *kmsg.RecordBatch) bool {
		record.Topic, record.Partition, record.topicID, record.epoch = from.Topic, from.Partition, from.TopicID, batch.PartitionLeaderEpoch
		return record.Offset < from.Offset || yield(record)
	}
	pending := r.aborted
	slices.SortFunc(pending, func(a, b kmsg.FetchResponseTopicPartitionAbortedTransaction) int {
		return cmp.Compare(a.FirstOffset, b.FirstOffset)
	})
	aborted := map[int64]bool{} // by producer, from its transaction's first offset to its marker

	for _, batch := range r.batches {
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
			if !offer(record, batch) {
				return
			}
		}
		// Compaction can take a batch's last records, or all of them.
		if reached < last && !offer(&Record{Offset: last, Filler: true}, batch) {
			return
		}
	}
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
		defer s.stream.Reset(nil) // so that an idle partition keeps no answer alive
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
