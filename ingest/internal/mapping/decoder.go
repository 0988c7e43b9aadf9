package mapping

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/thicket-graph/thicket/ingest/internal/jsonscan"
	"github.com/thicket-graph/thicket/ingest/internal/registry"
	"github.com/thicket-graph/thicket/ingest/internal/tree"
	"github.com/thicket-graph/thicket/ingest/internal/wire"
	"github.com/thicket-graph/thicket/maintain"
)

var (
	errTooLong      = fmt.Errorf("longer than %d bytes", wire.MaxLine)
	errNeedRegistry = errors.New("this looks like Avro, Protobuf or JSON in a schema registry's framing: give --schema-registry URL")
	errNotAnObject  = errors.New("want one JSON object a line, or an array of objects; --columns src,dst,time reads an array of values")
)

// Append adds all of a record's updates to updates, or else none. They share no memory with the record.
// An error that wraps [registry.ErrUnavailable] is no fault of the record.
func (d *Decoder) Append(ctx context.Context, updates []maintain.Update, r Record) ([]maintain.Update, error) {
	d.begin(ctx, updates, r)
	return d.end(d.value(d.builder.Keep(r.Value)))
}

// AppendRow is [Decoder.Append] for a row of a file, which has no time unless it gives one, and whose errors name no line.
func (d *Decoder) AppendRow(updates []maintain.Update, row string) ([]maintain.Update, error) {
	d.begin(context.Background(), updates, Record{Time: maintain.Never})
	_, err := d.item(row)
	return d.end(err)
}

func (d *Decoder) begin(ctx context.Context, updates []maintain.Update, r Record) {
	d.ctx, d.record, d.updates, d.first, d.Outcome = ctx, r, updates, len(updates), Outcome{}
	d.release()
}

func (d *Decoder) end(err error) ([]maintain.Update, error) {
	updates := d.updates
	d.updates = nil
	if err != nil {
		d.LeftOut = 0
		return updates[:d.first], err
	}
	return updates, nil
}

// release frees the trees that have been dealt with.
func (d *Decoder) release() {
	if !d.dumping {
		d.builder.Reset()
		d.key = nil
	}
}

func (d *Decoder) value(text string) error {
	if d.mapping.Registry != nil {
		text = d.headerFrame("__value_schema_id") + text
	}
	switch {
	case text == "":
		return d.tombstone()
	case text[0] > 1 || registry.FrameLength(text) == 0:
		return d.text(text)
	case d.mapping.Registry == nil && strings.HasPrefix(text, "\x00\x00"):
		return errNeedRegistry
	case d.mapping.Registry == nil:
		return d.text(text)
	case len(text) > wire.MaxLine:
		return errTooLong
	}
	v, err := d.registry.Decode(d.ctx, &d.builder, text)
	if err != nil {
		return err
	}
	return d.tree(v)
}

// headerFrame returns the frame that newer producers put in a header, instead of before the data.
func (d *Decoder) headerFrame(name string) string {
	frame, _ := d.header(name)
	return frame
}

// text reads items that each start on a line of their own.
func (d *Decoder) text(whole string) error {
	text := strings.TrimPrefix(whole, "\ufeff")
	for {
		text = skipSpace(text)
		if text == "" {
			return nil
		}
		length, err := d.item(text)
		if err != nil {
			return fmt.Errorf("line %d: %w", 1+strings.Count(whole[:len(whole)-len(text)], "\n"), err)
		}
		text = text[length:]
		d.release()
	}
}

// item reads the JSON value, row or comment that starts text, and returns its length.
func (d *Decoder) item(text string) (length int, err error) {
	switch text[0] {
	case '{':
		var v tree.Value
		if v, length, err = d.object(text); err != nil {
			return 0, err
		}
		if err := endsLine(text, length); err != nil {
			return 0, err
		}
		return length, d.tree(v)
	case '[':
		if length, err = d.array(text); err != nil {
			return 0, err
		}
		return length, endsLine(text, length)
	}
	line, _, _ := strings.Cut(text, "\n")
	switch trimmed := trimSpace(line); {
	case len(line) > wire.MaxLine:
		err = errTooLong
	case trimmed == "null" || trimmed == "NULL": // as consumers print an empty value
		err = d.tombstone()
	case !isComment(trimmed):
		err = d.row(trimmed)
	}
	return len(line), err
}

// object reads the JSON value that starts text, and gives up at the limit.
func (d *Decoder) object(text string) (tree.Value, int, error) {
	v, length, err := d.builder.JSON(text[:min(len(text), wire.MaxLine)])
	if err == nil {
		return v, length, nil
	}
	if length >= wire.MaxLine {
		return nil, 0, errTooLong
	}
	// A line that was cut short runs on into the next, which is not to blame.
	if line, _, spans := strings.Cut(text[:length], "\n"); spans && len(trimSpace(line)) > 1 {
		_, _, err = d.builder.JSON(line)
	}
	return nil, 0, err
}

func endsLine(text string, at int) error {
	for ; at < len(text) && text[at] != '\n'; at++ {
		if !isSpace(text[at]) {
			return jsonscan.Fault(text, at)
		}
	}
	return nil
}

// array reads records one at a time, so that the limit on size holds for each and not for all.
func (d *Decoder) array(text string) (length int, err error) {
	rest := skipSpace(text[1:])
	if rest != "" && rest[0] != '{' && rest[0] != '[' && rest[0] != ']' {
		v, length, err := d.object(text)
		if err != nil {
			return 0, err
		}
		return length, d.tree(v)
	}
	for number := 1; !strings.HasPrefix(rest, "]") || number > 1; number++ {
		v, length, err := d.object(rest)
		if err == nil {
			err = d.tree(v)
		}
		if err != nil {
			return 0, fmt.Errorf("record %d: %w", number, err)
		}
		d.release()
		rest = skipSpace(rest[length:])
		if !strings.HasPrefix(rest, ",") {
			break
		}
		rest = skipSpace(rest[1:])
	}
	if !strings.HasPrefix(rest, "]") {
		return 0, jsonscan.Fault(text, len(text)-len(rest))
	}
	return len(text) - len(rest) + 1, nil
}

func isSpace(c byte) bool { return c == ' ' || c == '\t' || c == '\r' }

func skipSpace(text string) string {
	for text != "" && (isSpace(text[0]) || text[0] == '\n') {
		text = text[1:]
	}
	return text
}

func trimSpace(text string) string {
	text = skipSpace(text)
	for text != "" && isSpace(text[len(text)-1]) {
		text = text[:len(text)-1]
	}
	return text
}

// isComment leaves a row such as "#go ann 17" alone: its ID only starts like a comment.
func isComment(line string) bool {
	return (line[0] == '#' || line[0] == '%') && (len(line) == 1 || isSpace(line[1]))
}
