package registry

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/bufbuild/protocompile"
	"github.com/twmb/franz-go/pkg/sr"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/types/dynamicpb"

	"github.com/thicket-graph/thicket/ingest/internal/tree"
)

// builtIn are the imports, beside Protobuf's own, that a registry knows and so lists no reference for.
var builtIn = map[string]string{
	"confluent/meta.proto": `syntax = "proto3"; package confluent; import "google/protobuf/descriptor.proto";
		message Meta { string doc = 1; map<string, string> params = 2; repeated string tags = 3; }
		extend google.protobuf.FileOptions { Meta file_meta = 1088; }
		extend google.protobuf.MessageOptions { Meta message_meta = 1088; }
		extend google.protobuf.FieldOptions { Meta field_meta = 1088; }
		extend google.protobuf.EnumOptions { Meta enum_meta = 1088; }
		extend google.protobuf.EnumValueOptions { Meta enum_value_meta = 1088; }`,
	"confluent/type/decimal.proto": `syntax = "proto3"; package confluent.type; message Decimal { bytes value = 1; uint32 precision = 2; int32 scale = 3; }`,
	"google/type/date.proto":       googleType + `message Date { int32 year = 1; int32 month = 2; int32 day = 3; }`,
	"google/type/decimal.proto":    googleType + `message Decimal { string value = 1; }`,
	"google/type/latlng.proto":     googleType + `message LatLng { double latitude = 1; double longitude = 2; }`,
	"google/type/money.proto":      googleType + `message Money { string currency_code = 1; int64 units = 2; int32 nanos = 3; }`,
	"google/type/timeofday.proto":  googleType + `message TimeOfDay { int32 hours = 1; int32 minutes = 2; int32 seconds = 3; int32 nanos = 4; }`,
}

const googleType = `syntax = "proto3"; package google.type; `

func compileProtobuf(ctx context.Context, text string, imports []imported) (decodeFunc, error) {
	const self = "(the schema).proto"
	sources := maps.Clone(builtIn)
	for _, each := range append(imports, imported{self, text}) {
		sources[each.name] = each.text
	}
	compiler := protocompile.Compiler{Resolver: protocompile.WithStandardImports(&protocompile.SourceResolver{Accessor: protocompile.SourceAccessorFromMap(sources)})}
	files, err := compiler.Compile(ctx, self)
	if err != nil {
		return nil, err
	}
	return func(b *tree.Builder, body string) (tree.Value, error) {
		descriptor, data, err := chooseMessage(files[0].Messages(), []byte(body))
		if err != nil {
			return nil, err
		}
		message := dynamicpb.NewMessage(descriptor)
		if err := unmarshal(data, message); err != nil {
			return nil, err
		}
		place := b.Len()
		addMessage(b, "", message)
		if b.Len() > maxNodes {
			return nil, errTooLarge
		}
		return b.Value(place), nil
	}, nil
}

// unmarshal survives the library, which panics on a map's key that comes twice in different types.
func unmarshal(data []byte, message proto.Message) (err error) {
	defer func() {
		if panicked := recover(); panicked != nil {
			err = fmt.Errorf("invalid Protobuf: %v", panicked)
		}
	}()
	return proto.UnmarshalOptions{DiscardUnknown: true, RecursionLimit: tree.MaxDepth}.Unmarshal(data, message)
}

// chooseMessage reads the indexes that lead from a schema's messages, through nested ones, to the record's own.
func chooseMessage(among protoreflect.MessageDescriptors, body []byte) (chosen protoreflect.MessageDescriptor, data []byte, err error) {
	indexes, data, err := new(sr.ConfluentHeader).DecodeIndex(body, tree.MaxDepth)
	if err != nil || len(indexes) == 0 {
		return nil, nil, errors.New("it does not say which of the schema's messages it is")
	}
	for _, index := range indexes {
		if index < 0 || index >= among.Len() {
			return nil, nil, fmt.Errorf("the schema has no message number %d", index)
		}
		chosen = among.Get(index)
		among = chosen.Messages()
	}
	return chosen, data, nil
}

func addMessage(b *tree.Builder, name string, m protoreflect.Message) {
	place := b.Add(name, tree.Node{Kind: tree.Object})
	fields := m.Descriptor().Fields()
	for i := 0; i < fields.Len() && b.Len() <= maxNodes; i++ {
		field := fields.Get(i)
		name := string(field.Name())
		switch {
		case field.HasPresence() && !m.Has(field):
			b.Add(name, tree.Node{})
		case field.IsList():
			list, start := m.Get(field).List(), b.Add(name, tree.Node{Kind: tree.List})
			for j := range list.Len() {
				addField(b, "", field, list.Get(j))
			}
			b.Close(start)
		case field.IsMap():
			addMap(b, name, field.MapValue(), m.Get(field).Map())
		default:
			addField(b, name, field, m.Get(field))
		}
	}
	b.Close(place)
	if n, ok := wellKnown(m.Descriptor().FullName(), b.Value(place)); ok {
		b.Replace(place, n)
	}
}

// addMap sorts the keys, so that a record reads the same each time.
func addMap(b *tree.Builder, name string, of protoreflect.FieldDescriptor, m protoreflect.Map) {
	values := map[string]protoreflect.Value{}
	for key, value := range m.Range {
		values[key.String()] = value
	}
	place := b.Add(name, tree.Node{Kind: tree.Object})
	for _, key := range slices.Sorted(maps.Keys(values)) {
		addField(b, key, of, values[key])
	}
	b.Close(place)
}

func addField(b *tree.Builder, name string, field protoreflect.FieldDescriptor, v protoreflect.Value) {
	var n tree.Node
	switch x := v.Interface().(type) {
	case protoreflect.Message:
		addMessage(b, name, x)
		return
	case protoreflect.EnumNumber:
		n = tree.Node{Kind: tree.Integer, Int: int64(x)}
		if known := field.Enum().Values().ByNumber(x); known != nil {
			n = tree.Node{Kind: tree.String, Raw: string(known.Name())}
		}
	case bool:
		n = tree.Node{Kind: tree.Bool, Raw: strconv.FormatBool(x)}
	case int32, int64:
		n = tree.Node{Kind: tree.Integer, Int: v.Int()}
	case uint32, uint64:
		n = tree.Node{Kind: tree.Integer, Int: int64(v.Uint())}
		if n.Int < 0 {
			n = tree.Node{Kind: tree.Number, Raw: strconv.FormatUint(v.Uint(), 10)}
		}
	case float32:
		n = shortFloat(x)
	case float64:
		n = tree.Node{Kind: tree.Float, Int: int64(math.Float64bits(x))}
	case string:
		n = tree.Node{Kind: tree.String, Raw: x}
		if !utf8.ValidString(x) { // proto2 allows it
			n.Kind = tree.Bytes
		}
	case []byte:
		n = tree.Node{Kind: tree.Bytes, Raw: string(x)}
	}
	b.Add(name, n)
}

// wellKnown returns the one value that a message of a standard type stands for.
func wellKnown(name protoreflect.FullName, v tree.Value) (n tree.Node, ok bool) {
	switch {
	case name == "google.protobuf.Timestamp" && len(v) == 3:
		n = tree.Moment(tree.Time, v[1].Int, time.Second)
		n.Int += v[2].Int
	case name == "google.type.Date" && len(v) == 4:
		n = tree.Node{Kind: tree.String, Raw: fmt.Sprintf("%04d-%02d-%02d", v[1].Int, v[2].Int, v[3].Int)}
	case name == "google.type.Money" && len(v) == 4:
		n = tree.Node{Kind: tree.Float, Int: int64(math.Float64bits(float64(v[2].Int) + float64(v[3].Int)/1e9))}
	case name == "confluent.type.Decimal" && len(v) == 4:
		n = tree.Decimal(v[1].Raw, v[3].Int)
	case len(v) == 2 && (name == "google.type.Decimal" || name.Parent() == "google.protobuf" && strings.HasSuffix(string(name), "Value")):
		n = v[1]
	default:
		return n, false
	}
	return n, true
}
