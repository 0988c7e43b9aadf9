// Package mapping turns a record into updates, whether it came from Kafka, the socket or a file.
//
// A record goes through four steps. Its bytes become a tree, from JSON, a row of text, Avro or
// Protobuf (decoder.go). Envelopes such as Debezium's come off, leaving an event (envelope.go).
// The event's fields get their roles, from --columns or else from their names (fields.go). Then
// the filters decide whether it counts, and the fields are converted (update.go).
//
// No step looks at any other record, so a record means the same wherever it stands. Only the work
// is shared: what a set of names means is worked out once. A record in Thicket's own form skips
// the second and third steps.
package mapping

import (
	"context"
	"regexp"
	"strings"
	"time"

	"github.com/thicket-graph/thicket/ingest/internal/columns"
	"github.com/thicket-graph/thicket/ingest/internal/filter"
	"github.com/thicket-graph/thicket/ingest/internal/registry"
	"github.com/thicket-graph/thicket/ingest/internal/tree"
	"github.com/thicket-graph/thicket/maintain"
)

// What keeps the two sides of a bipartite graph apart.
const SrcPrefix, DstPrefix = "src:", "dst:"

// MaxUpdates bounds what one record or request gives, since a list makes an update of every two bytes.
const MaxUpdates = 2_000_000

// Mapping is the user's flags, parsed. Decoders share it, and do not change it.
type Mapping struct {
	Columns            columns.Spec
	Times              columns.Times
	Mark               columns.Mark // 0 if each number must show its own
	Where, RemoveWhere *filter.Filter
	Registry           *registry.Registry

	Tombstones, Undirected, Bipartite bool
}

// Plain is the mapping of no flags.
func Plain() *Mapping { return &Mapping{Times: columns.Times{Zone: time.UTC, Mark: columns.Point}} }

// Record is a Kafka record, a request's body, or a row of a file.
type Record struct {
	Key     []byte
	Value   []byte
	Headers Headers // may be nil
	Time    int64   // of updates that give none, in Unix nanoseconds, or maintain.Never
}

// Headers are those of a Kafka record.
type Headers interface {
	Header(name string) (value []byte, found bool)
}

// Outcome is what became of the last record, beside its updates.
type Outcome struct {
	LeftOut  int    // events that are good, but do not count
	Form     string // of its envelope, if it had one
	Caveat   string // why its updates may not be all that happened
	Listed   bool   // it had a list of targets
	Doubtful bool   // other rows of a file could have changed its reading
}

// Decoder applies a mapping in one goroutine.
type Decoder struct {
	// Check, if set, can refuse an update that is otherwise valid.
	Check func(*maintain.Update) error
	// BareRows accepts text rows without a time, and so any line of two words.
	BareRows bool
	// InFile accepts what only files hold: dumps of Kafka records, and IDs that went through floating point.
	InFile bool
	// Observe, if set, is shown each event before the filters. It is slow.
	Observe func(Reading)

	Outcome

	mapping            *Mapping
	paths              [columns.Roles]string // what --columns gives each role, or ""
	given              []columns.Role        // the roles that have one
	byNumber           bool                  // they are the places of a row's cells
	ownPaths           bool                  // none of them is a field that Thicket's own form lacks
	where, removeWhere *filter.Tester
	registry           registry.Decoder

	// Of the record at hand.
	ctx     context.Context
	record  Record
	key     tree.Value // nil until it is needed
	updates []maintain.Update
	dumping bool // it stands inside a line of a dump
	first   int  // its first update

	// Kept for their memory, or for what they have learnt.
	builder            tree.Builder
	shapes             shapes
	ops                columns.Ops
	kinds              columns.Kinds
	ownTimes, envTimes *columns.LoneTimes
	givenTimes         *columns.LoneTimes
	arguments          []tree.Value
	cells              []string
}

var subscript = regexp.MustCompile(`\[\*?\]|\[(\d+)\]`)

// NewDecoder returns a decoder of its own for the calling goroutine.
func (m *Mapping) NewDecoder() *Decoder {
	d := &Decoder{
		mapping: m, where: m.Where.NewTester(), removeWhere: m.RemoveWhere.NewTester(), registry: registry.Decoder{Registry: m.Registry},
		ownTimes: m.Times.Alone("time", true), envTimes: Plain().Times.Alone("time", true), ownPaths: true, byNumber: m.Columns.ByNumber(),
	}
	d.givenTimes = m.Times.Alone(m.Columns.Path(columns.Time), false)
	for role := range columns.Roles {
		path := m.Columns.Path(role)
		if path == "" {
			continue
		}
		// JSONPath's $.items[0].sku and items[*].sku are items.0.sku and items.sku.
		path = subscript.ReplaceAllStringFunc(strings.TrimPrefix(path, "$."), func(match string) string {
			return strings.TrimSuffix("."+strings.Trim(match, "[*]"), ".")
		})
		d.paths[role], d.given = path, append(d.given, role)
		if _, own := ownRole(path); !own && path != "none" && (role == columns.Src || role == columns.Dst) && !strings.HasPrefix(path, "@") {
			d.ownPaths = false
		}
	}
	return d
}
