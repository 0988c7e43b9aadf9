package mapping

import (
	"cmp"
	"encoding/base64"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/thicket-graph/thicket/ingest/internal/columns"
	"github.com/thicket-graph/thicket/ingest/internal/tree"
	"github.com/thicket-graph/thicket/internal/termtext"
	"github.com/thicket-graph/thicket/maintain"
)

const cloudEvents = "CloudEvents"

// An event is a row, and what its envelope says of it.
type event struct {
	row      tree.Value
	envelope tree.Value // where a path leads that the row does not have
	time     tree.Value // for a row that has none
	kind     string     // for a row that has none
	shape    *shape     // of the row, once it is known

	removes    bool
	unfiltered bool // --where has nothing to go by
	change     bool // the row is one side of Debezium's
}

// tree reads one decoded record.
func (d *Decoder) tree(v tree.Value) error {
	switch {
	case v.Kind() == tree.Null:
		return d.tombstone()
	case v.Kind() == tree.List && (len(v) == 1 || v[1].Kind == tree.Object):
		return d.each(v, d.tree)
	case v.Kind() == tree.List:
		return d.numbered(v)
	case v.Kind() != tree.Object && len(d.given) == 0:
		return errNotAnObject
	}
	e := event{row: v}
	if d.record.Headers != nil {
		d.binaryCloudEvent(&e)
	}
	var f fields
	if d.ownFields(v, &f) {
		return d.own(&e, &f)
	}
	for i := 1; i < len(v); i += 1 + int(v[i].Size) {
		switch name := v[i].Name; {
		case name == "specversion" && v.Child("type") != nil:
			return d.cloudEvent(v)
		case (name == "before" || name == "after") && isChange(v):
			return d.debezium(v)
		case name == "payload":
			if payload, wrapped := d.withoutSchema(v); wrapped {
				return d.tree(payload)
			}
		case name == "partition" && d.InFile && !d.dumping && v.Child("topic") != nil && v.Child("offset") != nil && (v.Child("payload") != nil || v.Child("value") != nil):
			return d.dumped(v)
		}
	}
	return d.event(&e)
}

// each reads the records in a list.
func (d *Decoder) each(list tree.Value, read func(tree.Value) error) error {
	number := 0
	for element := range list.Children() {
		number++
		if err := read(element); err != nil {
			return fmt.Errorf("record %d: %w", number, err)
		}
	}
	if number == 0 {
		d.LeftOut++
	}
	return nil
}

// embedded decodes a row that is a string of JSON.
func (d *Decoder) embedded(v tree.Value) (tree.Value, error) {
	if !v.IsText() && v.Kind() != tree.Bytes {
		return v, nil
	}
	text := v[0].Raw
	if v.IsText() {
		text = v.Word()
	}
	return d.builder.WholeJSON(text)
}

func (d *Decoder) binaryCloudEvent(e *event) {
	if _, found := d.header("ce_specversion"); found {
		d.Form, e.time = cloudEvents, d.headerValue("ce_time")
		e.kind, _ = d.header("ce_type")
	}
}

func (d *Decoder) cloudEvent(v tree.Value) error {
	d.Form = cloudEvents
	data := v.Child("data")
	if encoded := v.Child("data_base64"); encoded.IsText() {
		decoded, err := base64.StdEncoding.DecodeString(encoded.Word())
		if err != nil {
			return fmt.Errorf("data_base64: %w", err)
		}
		data = d.builder.Leaf(tree.Node{Kind: tree.Bytes, Raw: string(decoded)})
	}
	// Data that is not JSON has no fields, but the filters and the envelope's own may still serve.
	data, _ = d.embedded(data)
	data, _ = d.withoutSchema(data)
	if isChange(data) {
		return d.debezium(data)
	}
	if op := v.Child("iodebeziumop"); op != nil { // Debezium's converter moves all but the rows to the envelope
		return d.change(op.Word(), data, v, v.Child("time"))
	}
	read := func(row tree.Value) error {
		return d.event(&event{row: row, envelope: v, time: v.Child("time"), kind: v.Child("type").Word()})
	}
	if data.Kind() == tree.List {
		return d.each(data, read)
	}
	return read(data)
}

// withoutSchema opens Kafka Connect's {"schema":…,"payload":…}, and gives the payload the types that JSON lacks.
func (d *Decoder) withoutSchema(v tree.Value) (payload tree.Value, wrapped bool) {
	schema, payload := v.Child("schema"), v.Child("payload")
	if payload == nil || len(v) != 1+len(schema)+len(payload) || schema == nil && payload.Kind() != tree.Object {
		return v, false
	}
	applyTypes(schema, payload)
	return payload, true
}

func applyTypes(schema, v tree.Value) {
	name := schema.Child("name").Word()
	decimal := func(unscaled, scale tree.Value) {
		bytes, err := base64.StdEncoding.DecodeString(unscaled.Word())
		if places, ok := integer(scale); ok && err == nil && unscaled.IsText() {
			n := tree.Decimal(string(bytes), places)
			v[0].Kind, v[0].Raw = n.Kind, n.Raw
		}
	}
	switch kind, unit := tree.TimeType(name); {
	case unit != 0:
		if count, ok := integer(v); ok {
			n := tree.Moment(kind, count, unit)
			v[0].Kind, v[0].Raw, v[0].Int = n.Kind, n.Raw, n.Int
		}
	case name == "org.apache.kafka.connect.data.Decimal":
		decimal(v, schema.Child("parameters").Child("scale"))
	case name == "io.debezium.data.VariableScaleDecimal":
		decimal(v.Child("value"), v.Child("scale"))
	case v.Kind() == tree.Object:
		// The members follow the schema's order, so this takes one pass over each.
		at := 1
		for field := range schema.Child("fields").Children() {
			if at < len(v) && v[at].Name == field.Child("field").Word() {
				applyTypes(field, v.At(at))
				at += len(v.At(at))
			}
		}
	}
}

// dumped reads a line of `kcat -J` or `rpk topic consume`, which keeps a record's key, headers and timestamp.
func (d *Decoder) dumped(v tree.Value) error {
	d.dumping = true
	defer func() { d.dumping, d.Form = false, cmp.Or(d.Form, "a topic's dump") }()
	text := func(v tree.Value) string {
		if v.Kind() == tree.Object || v.Kind() == tree.List {
			return v.String()
		}
		return v.Word()
	}
	headers, list := dumpedHeaders{}, v.Child("headers")
	all := slices.Collect(list.Children())
	for i, header := range all {
		switch {
		case list.Kind() == tree.Object:
			headers[header[0].Name] = header.Word()
		case header.Kind() == tree.Object:
			headers[header.Child("key").Word()] = header.Child("value").Word()
		case i%2 == 1:
			headers[all[i-1].Word()] = header.Word()
		}
	}
	d.record.Key, d.record.Headers, d.key = []byte(text(v.Child("key"))), headers, nil
	for _, name := range []string{"ts", "timestamp"} {
		if at, err := d.parseTime(d.envTimes, v.Child(name).Word()); err == nil && at > 0 {
			d.record.Time = at
		}
	}
	return d.value(text(v.Child("payload")) + text(v.Child("value")))
}

type dumpedHeaders map[string]string

func (h dumpedHeaders) Header(name string) ([]byte, bool) {
	value, found := h[name]
	return []byte(value), found
}

// inner finds the rows of a record that names no ends itself: the one object, or list of objects, in it that does.
func (d *Decoder) inner(v tree.Value, depth int) (found tree.Value, count int) {
	for child := range v.Children() {
		row := child
		if child.Kind() == tree.List && len(child) > 1 {
			row = child.At(1)
		}
		switch {
		case row.Kind() != tree.Object:
		case child[0].Name == "old" || child[0].Name == "before" || child[0].Name == "previous":
			return nil, 2 // an update of some unknown form, whose new row is only half of it
		case d.shapeOf(row).namesEnds():
			found, count = child, count+1
		case depth > 1 && child.Kind() == tree.Object:
			deeper, n := d.inner(child, depth-1)
			if n > 0 {
				found, count = deeper, count+n
			}
		}
	}
	return found, count
}

// wrapped reads rows that stand in an envelope of no known form, which may still hold their time and kind.
func (d *Decoder) wrapped(outer *event, rows tree.Value) error {
	d.Form = cmp.Or(d.Form, "inside "+termtext.ID(rows[0].Name))
	var f fields
	if err := d.assign(outer, &f); err != nil && !errors.Is(err, errNoEnds) {
		return err
	}
	e := event{envelope: outer.row, time: outer.time, kind: outer.kind, removes: outer.removes || f.removes}
	if f.of[columns.Time].Kind() != tree.Null {
		e.time = f.of[columns.Time]
	}
	if op := f.of[columns.Op].Word(); op != "" && d.removeWhere == nil {
		kind, err := d.ops.Parse(op)
		if err != nil {
			return fmt.Errorf("%w; %s", err, opHint)
		}
		e.removes = e.removes || kind == maintain.Remove
	}
	if outer.envelope != nil && e.kind != "" {
		e.envelope = outer.envelope
	}
	read := func(row tree.Value) error {
		each := e
		each.row = row
		return d.filtered(&each)
	}
	if rows.Kind() == tree.List {
		return d.each(rows, read)
	}
	return read(rows)
}

// lookup follows a path of --columns or of a filter. rest is as for [tree.Value.Find].
func (d *Decoder) lookup(e *event, path string) (v tree.Value, rest string, err error) {
	if path[0] == '@' {
		switch place, inside, _ := strings.Cut(path, "."); place {
		case "@key":
			key, err := d.keyValue()
			v, rest = key.Find(inside)
			return v, rest, err
		case "@header":
			return d.headerValue(inside), "", nil
		case "@envelope":
			return d.inEnvelope(e, inside)
		}
	}
	if e.change {
		path = strings.TrimPrefix(path, "after.") // so that it serves for a delete too
	}
	if v, rest = e.row.Find(path); v != nil {
		return v, rest, nil
	}
	return d.inEnvelope(e, path)
}

func (d *Decoder) inEnvelope(e *event, path string) (v tree.Value, rest string, err error) {
	if inData, ok := strings.CutPrefix(path, "data."); ok && d.Form == cloudEvents { // it may have been a string, or the whole value
		v, rest = e.row.Find(inData)
		return v, rest, nil
	}
	if e.envelope == nil && d.Form == cloudEvents {
		return d.headerValue("ce_" + path), "", nil
	}
	v, rest = e.envelope.Find(path)
	return v, rest, nil
}
