// Package wire reads and writes updates as Kafka records and request bodies hold them.
package wire

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/thicket-graph/thicket/ingest/internal/jsonscan"
	"github.com/thicket-graph/thicket/ingest/internal/stamp"
	"github.com/thicket-graph/thicket/maintain"
)

// MaxLine is the greatest length of a line, in bytes.
const MaxLine = 1 << 20

// Decoder reads one update a line.
type Decoder struct {
	// Check, if set, can refuse an update that is otherwise valid.
	Check func(*maintain.Update) error
	// BareRows accepts text rows without a time, and so any line of two words.
	BareRows bool
}

// Append adds the updates in text to updates: all of them, or none and an error that names the
// first bad line. now is the time of those that give none. Their IDs are substrings of text.
func (d Decoder) Append(updates []maintain.Update, text string, now int64) ([]maintain.Update, error) {
	before := len(updates)
	text = strings.TrimPrefix(text, "\ufeff")
	for number := 1; text != ""; number++ {
		var line string
		line, text, _ = strings.Cut(text, "\n")
		line = trimSpace(line)
		if line == "" || isComment(line) {
			continue
		}
		updates = append(updates, maintain.Update{Time: now})
		if err := d.decodeLine(&updates[len(updates)-1], line); err != nil {
			return updates[:before], fmt.Errorf("line %d: %w", number, err)
		}
	}
	return updates, nil
}

func isSpace(c byte) bool { return c == ' ' || c == '\t' || c == '\r' }

func trimSpace(text string) string {
	for text != "" && isSpace(text[0]) {
		text = text[1:]
	}
	for text != "" && isSpace(text[len(text)-1]) {
		text = text[:len(text)-1]
	}
	return text
}

// isComment leaves a row such as "#go ann 17" alone: its ID only starts like a comment.
func isComment(line string) bool {
	return (line[0] == '#' || line[0] == '%') && (len(line) == 1 || isSpace(line[1]))
}

func (d Decoder) decodeLine(u *maintain.Update, line string) (err error) {
	switch {
	case len(line) > MaxLine:
		return fmt.Errorf("longer than %d bytes", MaxLine)
	case line[0] == '{':
		err = decodeObject(u, line)
	case line[0] == '[' || line[0] == '"':
		return errors.New("want one JSON object a line")
	default:
		err = d.decodeRow(u, line)
	}
	if err == nil {
		err = u.Validate()
	}
	if err == nil && d.Check != nil {
		err = d.Check(u)
	}
	return err
}

var opWords = [...]string{
	maintain.Add:          "add",
	maintain.Remove:       "remove",
	maintain.RemoveVertex: "remove_vertex",
	maintain.SetInfluence: "influence",
	maintain.Tick:         "tick",
}

// ParseOp returns the kind of update that word names.
func ParseOp(word string) (maintain.Op, error) {
	for op := range opWords {
		if opWords[op] == word {
			return maintain.Op(op), nil
		}
	}
	return 0, fmt.Errorf("op: %s is not one of %s", Quote(word), strings.Join(opWords[:], ", "))
}

func decodeObject(u *maintain.Update, line string) error {
	var op, src, dst, vertex, at, weight, value jsonscan.Value
	err := jsonscan.Members(line, func(name string, v jsonscan.Value) {
		switch name {
		case "op":
			op = v
		case "src":
			src = v
		case "dst":
			dst = v
		case "vertex":
			vertex = v
		case "time":
			at = v
		case "weight":
			weight = v
		case "value":
			value = v
		}
	})
	if err != nil {
		return err
	}
	if op.Kind != jsonscan.Null {
		word, _ := op.Text() // broken text is no op's word
		if u.Op, err = ParseOp(word); err != nil {
			return err
		}
	}

	switch u.Op {
	case maintain.Add, maintain.Remove:
		u.Src, err = decodeID("src", src)
		if err == nil {
			u.Dst, err = decodeID("dst", dst)
		}
	case maintain.RemoveVertex, maintain.SetInfluence:
		u.Vertex, err = decodeID("vertex", vertex)
	}
	switch {
	case err != nil:
	case u.Op == maintain.SetInfluence:
		u.Time = 0
		u.Value, err = decodeFloat("value", value)
		return err
	case u.Op == maintain.Add && weight.Kind == jsonscan.Null:
		u.Weight = 1
	case u.Op == maintain.Add:
		u.Weight, err = decodeFloat("weight", weight)
	}
	if err == nil && at.Kind != jsonscan.Null {
		u.Time, err = decodeTime(at)
	}
	return err
}

func decodeID(field string, v jsonscan.Value) (string, error) {
	if v.Kind != jsonscan.String && (v.Kind != jsonscan.Number || !isInteger(v.Raw)) {
		return "", wrongKind(field, v, "a string or an integer")
	}
	id, err := v.Text()
	if err != nil {
		return "", fmt.Errorf("%s: %w", field, err)
	}
	return id, nil
}

func isInteger(number string) bool {
	for i := 1; i < len(number); i++ {
		if number[i]-'0' > 9 {
			return false
		}
	}
	return true
}

func decodeFloat(field string, v jsonscan.Value) (float64, error) {
	if v.Kind != jsonscan.Number {
		return 0, wrongKind(field, v, "a number")
	}
	return ParseFloat(field, v.Raw)
}

// ParseFloat reads a field's decimal number. It refuses NaN, infinities and hexadecimal.
func ParseFloat(field, text string) (float64, error) {
	if _, ok := stamp.ParseNumber(text); !ok {
		return 0, fmt.Errorf("%s: %s is not a number", field, Quote(text))
	}
	x, err := strconv.ParseFloat(text, 64)
	if err != nil {
		return 0, fmt.Errorf("%s: %s is too large", field, Quote(text))
	}
	return x, nil
}

func wrongKind(field string, v jsonscan.Value, want string) error {
	switch v.Kind {
	case jsonscan.Null:
		return fmt.Errorf("%s: missing", field)
	case jsonscan.String:
		return fmt.Errorf("%s: want %s, not the string %s", field, want, Quote(v.Raw))
	}
	return fmt.Errorf("%s: want %s, not %s", field, want, Quote(v.Raw))
}

func decodeTime(v jsonscan.Value) (int64, error) {
	switch v.Kind {
	case jsonscan.Number:
		return parseTime(v.Raw)
	case jsonscan.String:
		text, _ := v.Text() // broken text is no time
		return parseRFC3339(text)
	}
	return 0, wrongKind("time", v, "a number or an RFC 3339 string")
}

func parseTime(text string) (int64, error) {
	n, ok := stamp.ParseNumber(text)
	if !ok {
		return parseRFC3339(text)
	}
	nanos, err := n.In(n.Unit())
	if err != nil {
		return 0, fmt.Errorf("time: %s, as Unix %s, is %w", Quote(text), n.Unit(), err)
	}
	return nanos, nil
}

func parseRFC3339(text string) (int64, error) {
	t, err := time.Parse(time.RFC3339, text)
	if err != nil { // the RFC also allows lower case, and a space for the T
		t, err = time.Parse(time.RFC3339, strings.Replace(strings.ToUpper(text), " ", "T", 1))
	}
	if err != nil {
		return 0, fmt.Errorf("time: want a bare number or RFC 3339, such as 2023-11-14T22:13:20Z, not %s", Quote(text))
	}
	nanos, err := stamp.Nanos(t)
	if err != nil {
		return 0, fmt.Errorf("time: %s is %w", Quote(text), err)
	}
	return nanos, nil
}

var errNotARow = errors.New(`want a JSON object, or a row of "src dst time" or "src dst weight time"`)

func (d Decoder) decodeRow(u *maintain.Update, line string) (err error) {
	var cells [4]string
	count, err := splitRow(&cells, line)
	if err != nil {
		return err
	}
	if count < 2 || count == 2 && !d.BareRows {
		return errNotARow
	}
	u.Src, u.Dst, u.Weight = cells[0], cells[1], 1
	if count == 4 {
		u.Weight, err = ParseFloat("weight", cells[2])
	}
	if count > 2 && err == nil {
		u.Time, err = parseTime(cells[count-1])
	}
	return err
}

// splitRow splits at tabs if there are any, else at commas if there are any, else at spaces.
func splitRow(cells *[4]string, line string) (count int, err error) {
	separator, ascii := byte(' '), true
	for i := range len(line) {
		switch c := line[i]; {
		case c == '\t' || c == ',' && separator == ' ':
			separator = c
		case c < ' ':
			return 0, errNotARow // most likely Avro or Protobuf
		case c >= utf8.RuneSelf:
			ascii = false
		}
	}
	if !ascii && !utf8.ValidString(line) {
		return 0, errors.New("not valid UTF-8")
	}
	for ; line != ""; count++ {
		if count == len(cells) {
			return 0, errNotARow
		}
		end := 0
		for end < len(line) && line[end] != separator {
			end++
		}
		cells[count], line = trimSpace(line[:end]), trimSpace(line[min(end+1, len(line)):])
	}
	return count, nil
}

// Quote makes a piece of input short and safe enough for an error message.
func Quote(text string) string {
	const most = 60
	if len(text) > most {
		return strconv.Quote(text[:most]) + "..."
	}
	return strconv.Quote(text)
}
