package mapping

import (
	"hash/maphash"
	"slices"
	"strconv"
	"strings"

	"github.com/thicket-graph/thicket/ingest/internal/columns"
	"github.com/thicket-graph/thicket/ingest/internal/tree"
)

const (
	// Roles are guessed only among a record's first fields, and those near its top.
	maxGuessed      = 256
	maxGuessedDepth = 3

	maxShapes = 1024
)

// A shape is what the names of a record's fields mean. Most streams have only a few.
type shape struct {
	columns.Plan
	outline   []member
	names     []string // of the leaves, in full
	times     map[int]*columns.LoneTimes
	timeOf    *columns.LoneTimes // of the plan's own time, which spares a look-up
	withClock *columns.Layout    // nil until it is needed
	flattened bool               // it has the fields that Debezium adds
	ownEnds   bool
	noEnds    [2]error // for want of a source, and of a target
}

// A member is a step of the walk over a record. Objects are entered, and all else is a leaf.
type member struct {
	name    string
	depth   int8
	entered bool
}

func (s *shape) namesEnds() bool { return s.Has(columns.Src) && s.Has(columns.Dst) }

// shapes remembers those that a decoder has met.
type shapes struct {
	last    *shape
	byHash  map[uint64]*shape
	outline []member // of the record at hand
	leaves  []int32  // where its leaves are
}

var shapeSeed = maphash.MakeSeed()

// shapeOf returns a row's shape, and leaves the places of its leaves in d.shapes.leaves.
func (d *Decoder) shapeOf(row tree.Value) *shape {
	c := &d.shapes
	c.outline, c.leaves = c.outline[:0], c.leaves[:0]
	if row.Kind() == tree.Object {
		c.walk(row, 0, 1)
	}
	if c.last != nil && slices.Equal(c.last.outline, c.outline) {
		return c.last
	}
	var hash uint64
	for _, m := range c.outline {
		hash = 31*hash + maphash.String(shapeSeed, m.name) + uint64(m.depth)
	}
	c.last = c.byHash[hash]
	if c.last == nil || !slices.Equal(c.last.outline, c.outline) {
		if c.byHash == nil || len(c.byHash) >= maxShapes {
			c.byHash = map[uint64]*shape{}
		}
		c.last = d.newShape(c.outline)
		c.byHash[hash] = c.last
	}
	return c.last
}

func (c *shapes) walk(row tree.Value, object int, depth int8) {
	const longestName = 128
	end := object + int(row[object].Size)
	for i := object + 1; i <= end && (depth == 1 && len(c.outline) < 2*maxGuessed || len(c.outline) < maxGuessed); i += 1 + int(row[i].Size) {
		n := &row[i]
		if len(n.Name) > longestName {
			continue
		}
		entered := n.Kind == tree.Object && depth < maxGuessedDepth && n.Size > 0
		c.outline = append(c.outline, member{n.Name, depth, entered})
		if entered {
			c.walk(row, i, depth+1)
		} else {
			c.leaves = append(c.leaves, int32(i))
		}
	}
}

func (d *Decoder) newShape(outline []member) *shape {
	s := &shape{times: map[int]*columns.LoneTimes{}}
	var path [maxGuessedDepth]string
	for _, m := range outline {
		m.name = strings.Clone(m.name)
		s.outline, path[m.depth-1] = append(s.outline, m), m.name
		if m.entered {
			continue
		}
		name := strings.Join(path[:m.depth], ".")
		switch name {
		case "__deleted", "__op", "__ts_ms", "__source_ts_ms":
			s.flattened, name = true, ""
		}
		if earlier := slices.Index(s.names, name); earlier >= 0 { // as in JSON, the last of a name counts
			s.names[earlier] = ""
		}
		s.names = append(s.names, name)
	}
	s.Plan = columns.ForRecord(s.names, d.mapping.Columns)
	s.ownEnds = s.HasOwnEnds(s.names)
	if s.Has(columns.Time) {
		s.timeOf = d.timesOf(s, s.Layout[columns.Time])
	}
	return s
}

func (d *Decoder) timesOf(s *shape, leaf int) *columns.LoneTimes {
	if s.times[leaf] == nil {
		s.times[leaf] = d.mapping.Times.Alone(s.names[leaf], s.names[leaf] == "time" && (s.ownEnds || s.Has(columns.Op)))
	}
	return s.times[leaf]
}

func integer(v tree.Value) (int64, bool) {
	n, err := strconv.ParseInt(v.Word(), 10, 64)
	return n, err == nil
}
