// Package registry decodes Avro, Protobuf and JSON in Confluent's framing, with the schemas of a registry.
package registry

import (
	"context"
	"crypto/tls"
	"encoding/binary"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"sync"
	"time"

	"github.com/twmb/franz-go/pkg/sr"
	"golang.org/x/sync/singleflight"

	"github.com/thicket-graph/thicket/ingest/internal/tree"
	"github.com/thicket-graph/thicket/internal/termtext"
)

const (
	maxReply      = 8 << 20 // bytes
	maxReferences = 256     // of one schema, direct or not
	maxCached     = 4096    // schemas
	maxNodes      = 1 << 19 // of one record: as many as a JSON record can have

	requestTimeout = 5 * time.Second

	// unknownFor is how long the registry is believed when it knows no such schema. A replica may just be behind.
	unknownFor = 5 * time.Second
)

// ErrUnavailable marks a failure that is no fault of the record, which should be tried again.
var ErrUnavailable = errors.New("waiting for the schema registry")

var (
	errTooDeep  = fmt.Errorf("nested more than %d deep", tree.MaxDepth)
	errTooLarge = fmt.Errorf("more than %d values", maxNodes)
)

// Config says how to reach a registry.
type Config struct {
	URL            string // several, with commas between them, are tried in turn
	User, Password string
	TLS            *tls.Config
}

// Registry fetches each schema once. It is safe for concurrent use.
type Registry struct {
	client   *sr.Client
	fetching singleflight.Group

	mu      sync.RWMutex
	schemas map[string]*entry // by frame
}

// A decodeFunc reads the body of a record that was written with one schema.
type decodeFunc func(b *tree.Builder, body string) (tree.Value, error)

type entry struct {
	decode  decodeFunc
	err     error     // why there is none
	expires time.Time // of an error that may pass
}

// New connects to nothing yet.
func New(c Config) (*Registry, error) {
	urls := strings.Split(c.URL, ",")
	for i := range urls {
		urls[i] = strings.TrimSpace(urls[i])
		if u, err := url.Parse(urls[i]); err != nil || u.Scheme != "http" && u.Scheme != "https" || u.Host == "" {
			return nil, errors.New("want a URL such as https://registry.example.com:8081") // not quoted: it may hold a password
		}
	}
	transport := &http.Transport{Proxy: http.ProxyFromEnvironment, TLSClientConfig: c.TLS, DisableKeepAlives: true}
	options := []sr.ClientOpt{sr.URLs(urls...), sr.UserAgent("thicket"), sr.HTTPClient(&http.Client{Transport: bounded{transport}, Timeout: requestTimeout})}
	if c.User != "" {
		options = append(options, sr.BasicAuth(c.User, c.Password))
	} else if c.Password != "" {
		options = append(options, sr.BearerToken(c.Password))
	}
	client, err := sr.NewClient(options...)
	return &Registry{client: client, schemas: map[string]*entry{}}, err
}

// bounded limits the size of replies.
type bounded struct{ http.RoundTripper }

func (b bounded) RoundTrip(request *http.Request) (*http.Response, error) {
	reply, err := b.RoundTripper.RoundTrip(request)
	if err == nil {
		reply.Body = http.MaxBytesReader(nil, reply.Body, maxReply)
	}
	return reply, err
}

// FrameLength returns the length of the frame that starts data, or 0 if there is none.
// A frame is a 0 and a schema's ID, or a 1 and its GUID.
func FrameLength(data string) int {
	const withID, withGUID = 1 + 4, 1 + 16
	switch {
	case len(data) >= withID && data[0] == 0:
		return withID
	case len(data) >= withGUID && data[0] == 1:
		return withGUID
	}
	return 0
}

func schemaID(frame string) int { return int(binary.BigEndian.Uint32([]byte(frame[1:]))) }

func uuid(b string) string {
	return fmt.Sprintf("%x-%x-%x-%x-%x", b[:4], b[4:6], b[6:8], b[8:10], b[10:])
}

func describe(frame string) string {
	if frame[0] == 0 {
		return fmt.Sprint("schema ", schemaID(frame))
	}
	return "schema " + uuid(frame[1:])
}

// Decoder reads records in one goroutine. It remembers the last schema, which spares most records a lock.
type Decoder struct {
	*Registry
	frame  string
	decode decodeFunc
}

// Decode reads data that starts with a frame.
func (d *Decoder) Decode(ctx context.Context, b *tree.Builder, data string) (tree.Value, error) {
	frame := data[:FrameLength(data)]
	if frame != d.frame {
		decode, err := d.schema(ctx, frame)
		if err != nil {
			return nil, err
		}
		d.frame, d.decode = frame, decode
	}
	v, err := d.decode(b, data[len(frame):])
	if err != nil {
		return nil, fmt.Errorf("it does not fit %s: %w", describe(frame), err)
	}
	return v, nil
}

func (r *Registry) schema(ctx context.Context, frame string) (decodeFunc, error) {
	r.mu.RLock()
	e := r.schemas[frame]
	r.mu.RUnlock()
	if e == nil || !e.expires.IsZero() && time.Now().After(e.expires) {
		loaded, _, _ := r.fetching.Do(frame, func() (any, error) { return r.load(ctx, frame), nil })
		e = loaded.(*entry)
	}
	return e.decode, e.err
}

func (r *Registry) load(ctx context.Context, frame string) *entry {
	e := new(entry)
	schema, imports, err := r.fetch(ctx, frame)
	switch {
	case err == nil:
		e.decode, err = compile(ctx, schema, imports)
	case isUnknown(err):
		e.expires = time.Now().Add(unknownFor)
	case !errors.Is(err, errTooManyReferences):
		return &entry{err: fmt.Errorf("%w: %s: %s", ErrUnavailable, describe(frame), explain(err))}
	}
	if ctx.Err() != nil {
		return &entry{err: fmt.Errorf("%w: %w", ErrUnavailable, ctx.Err())}
	}
	if err != nil {
		e.err = fmt.Errorf("%s: %s", describe(frame), explain(err))
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if len(r.schemas) >= maxCached {
		clear(r.schemas)
	}
	r.schemas[strings.Clone(frame)] = e
	return e
}

// isUnknown tells the registry's own "no such schema" from the 404 of a proxy or of a mistyped URL.
func isUnknown(err error) bool {
	const subjectNotFound, schemaNotFound = 40401, 40403
	reply, ok := errors.AsType[*sr.ResponseError](err)
	return ok && subjectNotFound <= reply.ErrorCode && reply.ErrorCode <= schemaNotFound
}

func explain(err error) string {
	reply, ok := errors.AsType[*sr.ResponseError](err)
	switch {
	case !ok:
		return fmt.Sprintf("%.400s", termtext.Line(err.Error()))
	case isUnknown(err):
		return "the registry does not have it, or one that it refers to: is --schema-registry the producer's?"
	case reply.StatusCode == http.StatusUnauthorized || reply.StatusCode == http.StatusForbidden:
		return fmt.Sprintf("the login was refused with status %d: check --schema-registry-user and its password", reply.StatusCode)
	}
	return fmt.Sprintf("%s answered with status %d", reply.URL, reply.StatusCode)
}

// imported is a schema that another refers to.
type imported struct{ name, text string }

var errTooManyReferences = fmt.Errorf("it refers to more than %d others", maxReferences)

// fetch returns a schema and all that it refers to, each of those after its own references.
func (r *Registry) fetch(ctx context.Context, frame string) (schema sr.Schema, imports []imported, err error) {
	switch {
	case frame[0] == 1:
		var found sr.SubjectSchema
		found, err = r.client.SchemaByGUID(ctx, uuid(frame[1:]))
		schema = found.Schema
	case frame[1] >= 0x80: // no ID is negative, and asking would give an error that looks like an outage
		err = &sr.ResponseError{ErrorCode: 40403}
	default:
		schema, err = r.client.SchemaByID(ctx, schemaID(frame))
	}
	if err != nil || schema.Type == sr.TypeJSON {
		return schema, nil, err
	}
	seen := map[string]bool{}
	var follow func([]sr.SchemaReference) error
	follow = func(references []sr.SchemaReference) error {
		for _, reference := range references {
			if seen[reference.Name] {
				continue
			}
			seen[reference.Name] = true
			if len(seen) > maxReferences {
				return errTooManyReferences
			}
			found, err := r.client.SchemaByVersion(ctx, reference.Subject, reference.Version)
			if err == nil {
				err = follow(found.References)
			}
			if err != nil {
				return err
			}
			imports = append(imports, imported{reference.Name, found.Schema.Schema})
		}
		return nil
	}
	err = follow(schema.References)
	return schema, imports, err
}

func compile(ctx context.Context, schema sr.Schema, imports []imported) (decodeFunc, error) {
	switch schema.Type {
	case sr.TypeProtobuf:
		return compileProtobuf(ctx, schema.Schema, imports)
	case sr.TypeJSON:
		return (*tree.Builder).WholeJSON, nil
	}
	return compileAvro(schema.Schema, imports)
}
