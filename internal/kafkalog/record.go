package kafkalog

import (
	"bytes"
	"encoding/binary"
	"iter"
)

// Position is a place in a partition, with what it takes to tell that the log is still the same one.
// An ingest.Position converts to it.
type Position struct {
	Partition   int
	Offset      int64  // of the next record
	Fingerprint uint64 // of the record before; 0 if it is not known
	Topic       string
	TopicID     string // "" if it is not known
	Epoch       int32  // one more than the leader epoch of the record before; 0 if it is not known
}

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

	topicID string
	epoch   int32  // of the leader that took it
	headers []byte // as they are in the log
}

// Next returns the position just after the record.
func (r *Record) Next() Position {
	return Position{r.Partition, r.Offset + 1, r.Fingerprint, r.Topic, r.topicID, r.epoch + 1}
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
