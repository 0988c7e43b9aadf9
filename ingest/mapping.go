package ingest

import (
	"bytes"
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"strings"
	"sync"
	"time"

	"github.com/thicket-graph/thicket/ingest/internal/columns"
	"github.com/thicket-graph/thicket/ingest/internal/filter"
	"github.com/thicket-graph/thicket/ingest/internal/mapping"
	"github.com/thicket-graph/thicket/ingest/internal/registry"
	"github.com/thicket-graph/thicket/maintain"
)

// Mapping says how a record becomes updates. The zero value knows the usual names, Debezium and CloudEvents.
// Each string takes what the flag of the same name does; docs/updates.md describes them.
type Mapping struct {
	Columns     string         // "src=actor.login,dst=@key"
	Where       string         // which records count; "" for all
	RemoveWhere string         // which of those are removes; "" to tell by their kind
	TimeFormat  string         // s, ms, us, ns, min, h, d, w, mixed, excel, dmy, mdy or a strftime pattern
	Timezone    *time.Location // of dates that name none; nil for UTC
	Decimal     string         // point or comma
	Tombstones  bool           // an empty value removes the edge that its key names
	Undirected  bool           // each record gives an edge both ways
	Bipartite   bool           // sources get the prefix "src:" and targets "dst:"
	Registry    SchemaRegistry
}

// SchemaRegistry says where the schemas of Avro, Protobuf and JSON records are. The zero value is no registry.
type SchemaRegistry struct {
	URL            string      // or several, with commas between them
	User, Password string      // a password without a user is a bearer token
	TLS            *tls.Config // nil to trust the system's authorities
}

// Validate says which field is malformed, or returns nil.
func (m Mapping) Validate() error {
	_, err := m.compile()
	return err
}

// String spells the mapping as flags, and the zero value as "". It leaves out the registry,
// so two mappings with the same text give the same updates.
func (m Mapping) String() string {
	var flags []string
	add := func(flag, value string) {
		if value != "" {
			flags = append(flags, "--"+flag+" '"+strings.ReplaceAll(value, "'", `'\''`)+"'")
		}
	}
	spec, _ := columns.ParseSpec(m.Columns) // Validate reports a bad one
	add("columns", spec.String())
	add("where", filter.Tidy(m.Where))
	add("remove-where", filter.Tidy(m.RemoveWhere))
	add("time-format", m.TimeFormat)
	add("decimal", m.Decimal)
	if zone := m.Timezone.String(); zone != "UTC" {
		add("timezone", zone)
	}
	for i, set := range []bool{m.Tombstones, m.Undirected, m.Bipartite} {
		if set {
			flags = append(flags, []string{"--tombstones remove", "--undirected", "--bipartite"}[i])
		}
	}
	return strings.Join(flags, " ")
}

func (m Mapping) compile() (c *mapping.Mapping, err error) {
	c = &mapping.Mapping{Tombstones: m.Tombstones, Undirected: m.Undirected, Bipartite: m.Bipartite}
	if c.Columns, err = columns.ParseSpec(m.Columns); err != nil {
		return nil, fmt.Errorf("--columns: %w", err)
	}
	if c.Times, err = columns.ParseTimeFormat(m.TimeFormat, cmp.Or(m.Timezone, time.UTC)); err != nil {
		return nil, fmt.Errorf("--time-format: %w", err)
	}
	c.Mark = map[string]columns.Mark{"point": columns.Point, "comma": columns.Comma}[m.Decimal]
	if c.Mark == 0 && m.Decimal != "" {
		return nil, fmt.Errorf("--decimal: %q is not point or comma", m.Decimal)
	}
	if c.Where, err = filter.Compile("--where", m.Where); err != nil {
		return nil, err
	}
	if c.RemoveWhere, err = filter.Compile("--remove-where", m.RemoveWhere); err != nil {
		return nil, err
	}
	if m.Registry.URL != "" {
		if c.Registry, err = registry.New(registry.Config(m.Registry)); err != nil {
			return nil, fmt.Errorf("--schema-registry: %w", err)
		}
	}
	return c, nil
}

// MappedLine, as the first line of a request's body, says that the rest is in Thicket's own form and no mapping applies to it.
const MappedLine = "# mapped\n"

// Decoder reads the bodies of requests under a mapping. It is safe for concurrent use.
type Decoder struct{ mapped, plain sync.Pool }

// NewDecoder returns a decoder whose check, which may be nil, can refuse an update that is otherwise valid.
func NewDecoder(m Mapping, check func(*maintain.Update) error) (*Decoder, error) {
	compiled, err := m.compile()
	if err != nil {
		return nil, err
	}
	maker := func(m *mapping.Mapping) func() any {
		return func() any {
			d := m.NewDecoder()
			d.Check = check
			return d
		}
	}
	return &Decoder{sync.Pool{New: maker(compiled)}, sync.Pool{New: maker(mapping.Plain())}}, nil
}

// Decode is as [Decode], and also counts the records that the mapping leaves out.
// While the schema registry is down it waits, until ctx ends.
func (d *Decoder) Decode(ctx context.Context, body []byte, now time.Time) (updates []maintain.Update, leftOut int, err error) {
	if len(body) == 0 {
		return nil, 0, nil
	}
	pool := &d.mapped
	if bytes.HasPrefix(body, []byte(MappedLine)) {
		pool = &d.plain
	}
	decoder := pool.Get().(*mapping.Decoder)
	defer pool.Put(decoder)
	for {
		updates, err = decoder.Append(ctx, nil, mapping.Record{Value: body, Time: now.UnixNano()})
		if !errors.Is(err, registry.ErrUnavailable) {
			return updates, decoder.LeftOut, err
		}
		select {
		case <-time.After(time.Second):
		case <-ctx.Done():
			return nil, 0, fmt.Errorf("%w: %w", ctx.Err(), err)
		}
	}
}
