package mapping

import (
	"encoding/binary"
	"errors"
	"fmt"
	"strings"
	"unicode"

	"github.com/thicket-graph/thicket/ingest/internal/columns"
	"github.com/thicket-graph/thicket/ingest/internal/registry"
	"github.com/thicket-graph/thicket/ingest/internal/tree"
	"github.com/thicket-graph/thicket/ingest/internal/wire"
)

func (d *Decoder) header(name string) (value string, found bool) {
	if d.record.Headers == nil {
		return "", false
	}
	bytes, found := d.record.Headers.Header(name)
	return d.builder.Keep(bytes), found
}

// headerValue returns nil for a header that is not there.
func (d *Decoder) headerValue(name string) tree.Value {
	if text, found := d.header(name); found {
		return d.builder.Leaf(tree.Node{Kind: tree.Bytes, Raw: text})
	}
	return nil
}

// keyValue decodes the record's key, which is nil if it has none.
func (d *Decoder) keyValue() (_ tree.Value, err error) {
	if d.key != nil || len(d.record.Key) == 0 {
		return d.key, nil
	}
	if len(d.record.Key) > wire.MaxLine {
		return nil, fmt.Errorf("the key is %w", errTooLong)
	}
	if d.key, err = d.decodeKey(d.builder.Keep(d.record.Key)); err != nil {
		return nil, fmt.Errorf("the key: %w", err)
	}
	d.key, _ = d.withoutSchema(d.key)
	return d.key, nil
}

func (d *Decoder) decodeKey(text string) (tree.Value, error) {
	hasRegistry := d.mapping.Registry != nil
	if hasRegistry {
		text = d.headerFrame("__key_schema_id") + text
	}
	// Java writes an int or a long as it is. A long can start like a frame, but hardly of a schema that exists.
	switch isBinary := text[0] == 0 || len(text) <= 8 && strings.ContainsFunc(text, unicode.IsControl); {
	case isBinary && len(text) == 4:
		return d.builder.Leaf(tree.Node{Kind: tree.Integer, Int: int64(int32(binary.BigEndian.Uint32([]byte(text))))}), nil
	case isBinary && len(text) == 8 && (!hasRegistry || text[0] != 0 || strings.HasPrefix(text, "\x00\x00\x00\x00\x00")):
		return d.builder.Leaf(tree.Node{Kind: tree.Integer, Int: int64(binary.BigEndian.Uint64([]byte(text)))}), nil
	case registry.FrameLength(text) > 0 && hasRegistry:
		return d.registry.Decode(d.ctx, &d.builder, text)
	case registry.FrameLength(text) > 0 && len(text) != 16: // that would be a UUID
		return nil, errNeedRegistry
	case text[0] == '{' || text[0] == '[' || text[0] == '"':
		if v, err := d.builder.WholeJSON(text); err == nil {
			return v, nil
		}
	}
	return d.builder.Leaf(tree.Node{Kind: tree.Bytes, Raw: text}), nil
}

// tombstone deals with an empty value.
func (d *Decoder) tombstone() error {
	if !d.mapping.Tombstones {
		d.LeftOut++
		return nil
	}
	d.Form = "a tombstone"
	e := event{removes: true, unfiltered: true}
	f, err := d.keyFields(&e)
	if err != nil {
		return err
	}
	if !f.hasEnds() {
		return fmt.Errorf("a tombstone's key must name both ends, as {\"src\":…,\"dst\":…} or ann,bob do, but it is %s; --tombstones ignore leaves such records out", wire.Quote(d.key.String()))
	}
	d.observe(&e, &f)
	return d.update(&e, &f)
}

// keyFields finds the ends in the record's key: by --columns, by their names, or as the two halves of its text.
func (d *Decoder) keyFields(e *event) (f fields, err error) {
	key, err := d.keyValue()
	if err != nil {
		return f, err
	}
	keyed := *e
	keyed.row, keyed.envelope, keyed.shape = key, nil, nil
	if key.Kind() != tree.Object {
		keyed.row = d.builder.Leaf(tree.Node{Kind: tree.Object})
	}
	var all fields
	if err := d.assign(&keyed, &all); errors.Is(err, registry.ErrUnavailable) {
		return f, err
	}
	if !all.hasEnds() {
		all = fields{}
		if key.Kind() == tree.Object {
			d.ownFields(key, &all)
		} else {
			all.of[columns.Src], all.of[columns.Dst] = d.halves(key)
		}
	}
	f.of[columns.Src], f.of[columns.Dst], f.rest = all.of[columns.Src], all.of[columns.Dst], all.rest
	return f, nil
}

// halves splits a key such as ["ann","bob"], ann,bob or ann->bob.
func (d *Decoder) halves(key tree.Value) (src, dst tree.Value) {
	if key.Kind() == tree.List && len(key) == 3 {
		return key.At(1), key.At(2)
	}
	for _, separator := range []string{"\t", "->", "|", ",", " ", ":"} {
		if parts := strings.Split(key.Word(), separator); len(parts) == 2 {
			src = d.builder.Leaf(tree.Node{Kind: tree.String, Raw: trimSpace(parts[0])})
			return src, d.builder.Leaf(tree.Node{Kind: tree.String, Raw: trimSpace(parts[1])})
		}
	}
	return nil, nil
}
