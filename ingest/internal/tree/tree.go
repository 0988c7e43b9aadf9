// Package tree holds a decoded record, whatever its encoding was.
//
// The nodes lie in one slice, each followed by its descendants, so that a decoder which is used
// again allocates nothing. Text and numbers are converted only when they are asked for.
package tree

import (
	"encoding/hex"
	"errors"
	"iter"
	"math"
	"math/big"
	"strconv"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/thicket-graph/thicket/ingest/internal/jsonscan"
)

// MaxDepth is how deep objects and lists may nest.
const MaxDepth = jsonscan.MaxDepth

// Kind is the type of a node.
type Kind uint8

// The kinds, and what each keeps.
const (
	Null      Kind = iota
	Bool           // Raw: true or false
	Number         // Raw: in decimal
	Integer        // Int
	Float          // Int: its bits
	String         // Raw: valid UTF-8
	Escaped        // Raw: a JSON string, less its quotes
	Bytes          // Raw
	Time           // Int: Unix nanoseconds
	LocalTime      // Int: as Time, but on a wall clock of no known zone
	Object
	List
)

// Node is one value, without its descendants.
type Node struct {
	Name string // "" in a list
	Raw  string
	Int  int64
	Size int32 // how many descendants follow it
	Kind Kind
}

// Value is a node and its descendants. A nil Value is one that is not there.
type Value []Node

// Kind is Null for a value that is not there.
func (v Value) Kind() Kind {
	if len(v) == 0 {
		return Null
	}
	return v[0].Kind
}

// IsText reports whether v is a string.
func (v Value) IsText() bool { return v.Kind() == String || v.Kind() == Escaped }

// At returns the value whose node is v[i].
func (v Value) At(i int) Value { return v[i : i+1+int(v[i].Size)] }

// Children yields an object's members or a list's elements.
func (v Value) Children() iter.Seq[Value] {
	return func(yield func(Value) bool) {
		for i := 1; i < len(v); i += 1 + int(v[i].Size) {
			if !yield(v.At(i)) {
				return
			}
		}
	}
}

// Child returns the member of that name, or nil.
func (v Value) Child(name string) Value {
	for i := 1; i < len(v); i += 1 + int(v[i].Size) {
		if v[i].Name == name {
			return v.At(i)
		}
	}
	return nil
}

// Find follows a path such as "actor.login" or "items.0". Names may hold dots, and case counts only
// where it must. A path that leads into a list without a number stops at it, with the rest of the path.
func (v Value) Find(path string) (found Value, rest string) {
	if path == "" {
		return v, ""
	}
	if v.Kind() == List {
		first, after, _ := strings.Cut(path, ".")
		index, err := strconv.Atoi(first)
		if err != nil {
			return v, path
		}
		for element := range v.Children() {
			if index == 0 {
				return element.Find(after)
			}
			index--
		}
		return nil, ""
	}
	for _, exact := range [...]bool{true, false} {
		for i := 1; i < len(v); i += 1 + int(v[i].Size) {
			name := v[i].Name
			n := len(name)
			if n > len(path) || n < len(path) && path[n] != '.' || name != path[:n] && (exact || !strings.EqualFold(name, path[:n])) {
				continue
			}
			if n == len(path) || v[i].Kind == Null {
				return v.At(i), ""
			}
			if found, rest := v.At(i).Find(path[n+1:]); found != nil {
				return found, rest
			}
		}
	}
	return nil, ""
}

var errNested = errors.New("want one value, not an object or a list")

// Text spells a value as a CSV export would. Null is "", and bytes that are no text are in hexadecimal.
func (v Value) Text() (string, error) {
	switch v.Kind() {
	case Null:
		return "", nil
	case Escaped:
		return jsonscan.Value{Kind: jsonscan.String, Raw: v[0].Raw}.Text()
	case Integer:
		return strconv.FormatInt(v[0].Int, 10), nil
	case Float:
		return strconv.FormatFloat(v.Float(), 'f', -1, 64), nil
	case Time:
		return time.Unix(0, v[0].Int).UTC().Format(time.RFC3339Nano), nil
	case LocalTime:
		return time.Unix(0, v[0].Int).UTC().Format("2006-01-02T15:04:05.999999999"), nil
	case Bytes:
		if !utf8.ValidString(v[0].Raw) || strings.ContainsFunc(v[0].Raw, unicode.IsControl) {
			return hex.EncodeToString([]byte(v[0].Raw)), nil
		}
	case Object, List:
		return "", errNested
	}
	return v[0].Raw, nil
}

// Word is Text for a value that is only compared with known words: where Text fails, it is "".
func (v Value) Word() string {
	text, _ := v.Text()
	return text
}

// Float returns the number in a value of that kind.
func (v Value) Float() float64 { return math.Float64frombits(uint64(v[0].Int)) }

// Decimal returns the node for a big-endian two's complement integer, divided by 10 to the power of scale.
func Decimal(unscaled string, scale int64) Node {
	const longest = 64 // bytes: past any weight, and short enough to spell quickly
	if len(unscaled) > longest || scale < -1000 || scale > 1000 {
		return Node{Kind: Bytes, Raw: unscaled}
	}
	n := new(big.Int).SetBytes([]byte(unscaled))
	if unscaled != "" && unscaled[0] >= 0x80 {
		n.Sub(n, new(big.Int).Lsh(big.NewInt(1), uint(8*len(unscaled))))
	}
	if scale <= 0 {
		return Node{Kind: Number, Raw: n.String() + strings.Repeat("0", int(-scale))}
	}
	return Node{Kind: Number, Raw: n.String() + "e-" + strconv.FormatInt(scale, 10)}
}

// Moment returns the node for a count of units since 1970. One that is out of range stays a plain number.
func Moment(kind Kind, count int64, unit time.Duration) Node {
	if limit := math.MaxInt64 / int64(unit); count > limit || count < -limit {
		return Node{Kind: Number, Raw: strconv.FormatInt(count, 10) + "e99"}
	}
	return Node{Kind: kind, Int: count * int64(unit)}
}

// TimeType returns what an integer counts, given its logical type in Avro or Kafka Connect. The unit is 0 for other types.
func TimeType(name string) (Kind, time.Duration) {
	switch name {
	case "timestamp-millis", "org.apache.kafka.connect.data.Timestamp":
		return Time, time.Millisecond
	case "timestamp-micros":
		return Time, time.Microsecond
	case "timestamp-nanos":
		return Time, time.Nanosecond
	case "local-timestamp-millis", "io.debezium.time.Timestamp":
		return LocalTime, time.Millisecond
	case "local-timestamp-micros", "io.debezium.time.MicroTimestamp":
		return LocalTime, time.Microsecond
	case "local-timestamp-nanos", "io.debezium.time.NanoTimestamp":
		return LocalTime, time.Nanosecond
	case "date", "org.apache.kafka.connect.data.Date", "io.debezium.time.Date":
		return LocalTime, 24 * time.Hour
	}
	return Null, 0
}
