package registry

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"sync"
	"unicode/utf8"

	"github.com/twmb/avro"

	"github.com/thicket-graph/thicket/ingest/internal/tree"
)

// The library parses schemas. Records are walked here, straight into a tree: decoding them into
// maps first would cost an allocation for each field, and know no limit on their number.

// An avroType appends one value under a name. It leaves a fault in the reader.
type avroType func(r *avroReader, name string)

func compileAvro(text string, imports []imported) (decodeFunc, error) {
	var cache avro.SchemaCache
	names := avro.WithLaxNames(nil)
	c := avroCompiler{}
	var root avroType
	for _, each := range append(imports, imported{text: text}) {
		schema, err := cache.Parse(each.text, names)
		if err != nil {
			return nil, err
		}
		if root, err = c.compile(schema.Root(), ""); err != nil {
			return nil, err
		}
	}
	return func(b *tree.Builder, body string) (tree.Value, error) {
		r := avroReaders.Get().(*avroReader)
		defer avroReaders.Put(r)
		*r = avroReader{Builder: b, data: body}
		place := b.Len()
		root(r, "")
		if r.err == nil && r.data != "" {
			r.err = fmt.Errorf("%d bytes are left over", len(r.data))
		}
		if r.err != nil {
			return nil, r.err
		}
		return b.Value(place), nil
	}, nil
}

// avroCompiler holds the named types. A record is entered before its fields are compiled, since they may refer to it.
type avroCompiler map[string]*avroType

func (c avroCompiler) compile(n *avro.SchemaNode, namespace string) (t avroType, err error) {
	switch n.Type {
	case "record", "error", "enum", "fixed":
		fullName := n.Name
		if n.Namespace != "" && !strings.Contains(fullName, ".") {
			fullName = n.Namespace + "." + fullName
		}
		c[fullName] = &t
		namespace = fullName[:max(0, strings.LastIndexByte(fullName, '.'))]
	}
	switch n.Type {
	case "record", "error":
		return c.record(n, namespace)
	case "union":
		return c.union(n.Branches, namespace)
	case "array":
		return c.collection(tree.List, n.Items, namespace)
	case "map":
		return c.collection(tree.Object, n.Values, namespace)
	case "enum":
		return func(r *avroReader, name string) {
			if i := r.index(len(n.Symbols)); i >= 0 {
				r.Add(name, tree.Node{Kind: tree.String, Raw: n.Symbols[i]})
			}
		}, nil
	case "int", "long":
		return avroInteger(n), nil
	case "bytes", "fixed":
		return avroBytes(n), nil
	}
	if primitive := avroPrimitives[n.Type]; primitive != nil {
		return primitive, nil
	}
	for _, name := range []string{namespace + "." + n.Type, n.Type} {
		if named := c[name]; named != nil {
			return func(r *avroReader, name string) { (*named)(r, name) }, nil
		}
	}
	return nil, fmt.Errorf("unknown type %q", n.Type)
}

var avroPrimitives = map[string]avroType{
	"null": func(r *avroReader, name string) { r.Add(name, tree.Node{}) },
	"boolean": func(r *avroReader, name string) {
		r.Add(name, tree.Node{Kind: tree.Bool, Raw: strconv.FormatBool(r.take(1) == "\x01")})
	},
	"float": func(r *avroReader, name string) {
		if b := r.take(4); b != "" {
			r.Add(name, shortFloat(math.Float32frombits(binary.LittleEndian.Uint32([]byte(b)))))
		}
	},
	"double": func(r *avroReader, name string) {
		if b := r.take(8); b != "" {
			r.Add(name, tree.Node{Kind: tree.Float, Int: int64(binary.LittleEndian.Uint64([]byte(b)))})
		}
	},
	"string": func(r *avroReader, name string) {
		n := tree.Node{Kind: tree.String, Raw: r.take(r.long())}
		if !utf8.ValidString(n.Raw) {
			r.fail(errNotUTF8)
		}
		r.Add(name, n)
	},
}

// shortFloat keeps 0.1 from becoming 0.10000000149.
func shortFloat(x float32) tree.Node {
	wide, _ := strconv.ParseFloat(strconv.FormatFloat(float64(x), 'g', -1, 32), 64) // it was just written
	return tree.Node{Kind: tree.Float, Int: int64(math.Float64bits(wide))}
}

func avroInteger(n *avro.SchemaNode) avroType {
	connectName, _ := n.Props["connect.name"].(string)
	for _, typeName := range []string{n.LogicalType, connectName} {
		if kind, unit := tree.TimeType(typeName); unit != 0 {
			return func(r *avroReader, name string) { r.Add(name, tree.Moment(kind, r.long(), unit)) }
		}
	}
	return func(r *avroReader, name string) { r.Add(name, tree.Node{Kind: tree.Integer, Int: r.long()}) }
}

func avroBytes(n *avro.SchemaNode) avroType {
	return func(r *avroReader, name string) {
		size := int64(n.Size)
		if n.Type == "bytes" {
			size = r.long()
		}
		switch b := r.take(size); {
		case n.LogicalType == "decimal":
			r.Add(name, tree.Decimal(b, int64(n.Scale)))
		case n.LogicalType == "uuid" && len(b) == 16:
			r.Add(name, tree.Node{Kind: tree.String, Raw: uuid(b)})
		default:
			r.Add(name, tree.Node{Kind: tree.Bytes, Raw: b})
		}
	}
}

func (c avroCompiler) record(n *avro.SchemaNode, namespace string) (_ avroType, err error) {
	fields := make([]avroType, len(n.Fields))
	for i := range fields {
		if fields[i], err = c.compile(&n.Fields[i].Type, namespace); err != nil {
			return nil, err
		}
	}
	isDecimal := strings.HasSuffix(n.Name, "VariableScaleDecimal") && len(fields) == 2 // Debezium's NUMERIC
	return func(r *avroReader, name string) {
		place := r.open(name, tree.Object)
		for i := 0; i < len(fields) && r.err == nil; i++ {
			fields[i](r, n.Fields[i].Name)
		}
		r.close(place)
		if isDecimal && r.err == nil {
			v := r.Value(place)
			r.Replace(place, tree.Decimal(v[2].Raw, v[1].Int))
		}
	}, nil
}

func (c avroCompiler) union(nodes []avro.SchemaNode, namespace string) (_ avroType, err error) {
	branches := make([]avroType, len(nodes))
	for i := range branches {
		if branches[i], err = c.compile(&nodes[i], namespace); err != nil {
			return nil, err
		}
	}
	return func(r *avroReader, name string) {
		if i := r.index(len(branches)); i >= 0 {
			branches[i](r, name)
		}
	}, nil
}

// collection reads an array or a map: blocks that each start with a count, up to an empty one.
func (c avroCompiler) collection(kind tree.Kind, of *avro.SchemaNode, namespace string) (avroType, error) {
	element, err := c.compile(of, namespace)
	return func(r *avroReader, name string) {
		place := r.open(name, kind)
		for count := r.long(); count != 0; count = r.long() {
			if count < 0 { // the block's size in bytes follows
				count = -count
				r.long()
			}
			for ; count > 0 && r.err == nil; count-- {
				key := ""
				if kind == tree.Object {
					key = r.take(r.long())
				}
				element(r, key)
				r.checkSize()
			}
		}
		r.close(place)
	}, err
}

var (
	errShort    = errors.New("it ends too early")
	errNotUTF8  = errors.New("a string is not valid UTF-8")
	avroReaders = sync.Pool{New: func() any { return new(avroReader) }}
)

// avroReader has no data left after a fault, so every loop over it ends.
type avroReader struct {
	*tree.Builder
	data  string
	depth int
	err   error
}

func (r *avroReader) fail(err error) {
	if r.err == nil {
		r.err, r.data = err, ""
	}
}

func (r *avroReader) open(name string, kind tree.Kind) (place int) {
	r.depth++
	if r.depth > tree.MaxDepth {
		r.fail(errTooDeep)
	}
	r.checkSize()
	return r.Add(name, tree.Node{Kind: kind})
}

func (r *avroReader) close(place int) {
	r.depth--
	r.Close(place)
}

// checkSize is needed since nulls and empty records take no bytes.
func (r *avroReader) checkSize() {
	if r.Len() > maxNodes {
		r.fail(errTooLarge)
	}
}

func (r *avroReader) long() int64 {
	var zigzag uint64
	for i := range min(len(r.data), binary.MaxVarintLen64) {
		c := r.data[i]
		zigzag |= uint64(c&0x7f) << (7 * i)
		if c < 0x80 {
			r.data = r.data[i+1:]
			return int64(zigzag>>1) ^ -int64(zigzag&1)
		}
	}
	r.fail(errShort)
	return 0
}

func (r *avroReader) take(n int64) (taken string) {
	if n < 0 || n > int64(len(r.data)) {
		r.fail(errShort)
		return ""
	}
	taken, r.data = r.data[:n], r.data[n:]
	return taken
}

// index reads a choice among count, or returns -1.
func (r *avroReader) index(count int) int {
	i := r.long()
	if i < 0 || i >= int64(count) {
		r.fail(fmt.Errorf("choice %d of a union or enum of %d", i, count))
	}
	if r.err != nil {
		return -1
	}
	return int(i)
}
