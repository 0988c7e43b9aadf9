package ingest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/thicket-graph/thicket/ingest/internal/columns"
	"github.com/thicket-graph/thicket/ingest/internal/dataset"
	"github.com/thicket-graph/thicket/ingest/internal/mapping"
	"github.com/thicket-graph/thicket/internal/termtext"
	"github.com/thicket-graph/thicket/maintain"
)

// Inspection is how some records would be read.
type Inspection struct {
	Records []Inspected
	Notes   []string // how their fields were understood, and which flags may be wanted; safe to print
}

// Inspected is one record. If it has neither updates nor an error, it is left out.
type Inspected struct {
	Place   string // "line 3", or "partition 0, offset 17"
	Text    string // the record, as JSON if it was Avro or Protobuf
	Updates []maintain.Update
	Err     error // why it is rejected
}

// InspectFile reads the first rows of a file as [ReadFiles] would.
func InspectFile(ctx context.Context, path string, options FileOptions, count int) (found Inspection, err error) {
	settings, err := options.settings()
	if err != nil {
		return found, err
	}
	kinds := kindsSeen{}
	settings.Inspect = func(row dataset.Row) bool {
		if len(found.Records) < count {
			found.Records = append(found.Records, Inspected{fmt.Sprint(row.Unit, " ", row.Number), row.Text, row.Updates, row.Err})
			kinds.add(row.Kinds, row.Updates)
		}
		return len(found.Records) < count
	}
	read, err := dataset.Read(ctx, []string{path}, settings)
	if err != nil {
		return found, err
	}
	defer read.Close()
	if read.Len > 0 {
		found.Notes = []string{"Of these, in " + strings.Join(read.Summaries, "; in ")}
	}
	found.Notes = append(found.Notes, kinds.advice(&settings.Mapping)...)
	return found, nil
}

// InspectTopic reads the last records of a topic as a [Consumer] would. It changes nothing on the cluster.
func InspectTopic(ctx context.Context, cluster Cluster, topic string, m Mapping, count int) (found Inspection, err error) {
	compiled, err := m.compile()
	if err != nil {
		return found, err
	}
	records, err := cluster.lastRecords(ctx, topic, count)
	if err != nil {
		return found, err
	}
	decoder, kinds := compiled.NewDecoder(), kindsSeen{}
	var reading mapping.Reading
	decoder.BareRows, decoder.Observe = true, func(seen mapping.Reading) { reading = seen }
	note := func(text string) {
		if text != "" && !slices.Contains(found.Notes, text) {
			found.Notes = append(found.Notes, text)
		}
	}
	for i := range records {
		record := &records[i]
		r := Inspected{Place: fmt.Sprintf("partition %d, offset %d", record.Partition, record.Offset), Text: string(record.Value), Err: record.Err}
		reading = mapping.Reading{}
		if r.Err == nil {
			r.Updates, r.Err = decoder.Append(ctx, nil, mappingRecord(record, recordTime(record)))
		}
		if errors.Is(r.Err, errNotYet) {
			return found, r.Err
		}
		if r.Text != "" && r.Text[0] <= 1 || decoder.Form != "" {
			r.Text = cmp.Or(reading.Row, r.Text)
		}
		found.Records = append(found.Records, r)
		kinds.add(reading.Kinds, r.Updates)
		note(decoder.Caveat)
		if len(r.Updates) > 0 {
			note(describeReading(decoder.Form, reading, r.Updates[0].Time == recordTime(record)))
		}
		if len(r.Updates) > 0 && reading.Items && !m.Bipartite {
			note("if source 1 and target 1 are different things, --bipartite keeps them apart")
		}
		if len(record.Value) == 0 && !m.Tombstones && !slices.ContainsFunc(found.Notes, func(n string) bool { return strings.Contains(n, "Debezium") }) {
			note("empty records are left out: --tombstones remove has each remove the edge that its key names")
		}
	}
	found.Notes = append(found.Notes, kinds.advice(compiled)...)
	return found, nil
}

func describeReading(form string, r mapping.Reading, hasRecordTime bool) string {
	text := "read as " + r.Roles
	if form != "" {
		text = form + ", " + text
	}
	if hasRecordTime {
		text += ", at the record's Kafka timestamp"
	}
	return text
}

// kindsSeen holds, by field, the kinds of event that gave adds.
type kindsSeen map[string]map[string]bool

func (k kindsSeen) add(kinds map[string]string, updates []maintain.Update) {
	if len(updates) == 0 || updates[0].Op != maintain.Add {
		return
	}
	for field, word := range kinds {
		if k[field] == nil {
			k[field] = map[string]bool{}
		}
		k[field][word] = true
	}
}

func (k kindsSeen) advice(m *mapping.Mapping) (notes []string) {
	const mostShown = 8
	for _, field := range slices.Sorted(maps.Keys(k)) {
		words := slices.DeleteFunc(slices.Sorted(maps.Keys(k[field])), columns.IsValue)
		if len(words) < 2 || m.Where != nil {
			continue
		}
		words = words[:min(len(words), mostShown)]
		for i, word := range words {
			words[i] = strconv.Quote(word)
		}
		notes = append(notes, termtext.Line(fmt.Sprintf("records of several kinds all add an edge: pick among them with --where '%s in [%s]', and tell removes with --remove-where",
			field, strings.Join(words, ", "))))
	}
	return notes
}
