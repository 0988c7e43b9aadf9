package tree

import (
	"strconv"

	"github.com/thicket-graph/thicket/ingest/internal/jsonscan"
)

// JSON reads the value that starts text, and returns its length. On an error, that is where the fault is.
func (b *Builder) JSON(text string) (v Value, length int, err error) {
	s, place := jsonscan.NewScanner(text), len(b.nodes)
	if !b.jsonValue(&s, "", 0) {
		b.nodes = b.nodes[:place]
		return nil, s.Offset(), s.Finish(false)
	}
	return b.Value(place), s.Offset(), nil
}

// WholeJSON reads a text that is one value.
func (b *Builder) WholeJSON(text string) (Value, error) {
	s, place := jsonscan.NewScanner(text), len(b.nodes)
	if err := s.Finish(b.jsonValue(&s, "", 0)); err != nil {
		b.nodes = b.nodes[:place]
		return nil, err
	}
	return b.Value(place), nil
}

var jsonKinds = [...]Kind{jsonscan.Null: Null, jsonscan.Bool: Bool, jsonscan.Number: Number, jsonscan.String: Escaped}

func (b *Builder) jsonValue(s *jsonscan.Scanner, name string, depth int) bool {
	switch s.Peek() {
	case '{':
		return s.Enter(depth) && b.jsonObject(s, name, depth+1)
	case '[':
		return s.Enter(depth) && b.jsonList(s, name, depth+1)
	}
	var v jsonscan.Value
	if !s.Value(depth, &v) {
		return false
	}
	b.nodes = append(b.nodes, Node{})
	n := &b.nodes[len(b.nodes)-1]
	n.Name, n.Raw, n.Kind = name, v.Raw, jsonKinds[v.Kind]
	if v.Kind == jsonscan.String && v.Plain {
		n.Kind = String
	}
	return true
}

func (b *Builder) jsonObject(s *jsonscan.Scanner, name string, depth int) bool {
	place := b.Add(name, Node{Kind: Object})
	if s.Token('}') {
		return true
	}
	for more := true; more; more = s.Token(',') {
		member, ok := s.Name()
		if !ok || !b.jsonValue(s, member, depth) {
			return false
		}
	}
	b.Close(place)
	if b.nodes[place].Size == 1 && depth > 1 && namesAType(b.nodes[place+1].Name) {
		b.Replace(place, b.nodes[place+1])
	}
	return s.Token('}')
}

// namesAType is true of the wrappers that Avro's JSON and MongoDB's put around a value, as in {"long": 7}.
func namesAType(name string) bool {
	switch name {
	case "string", "int", "long", "float", "double", "boolean", "$oid", "$date", "$numberInt", "$numberLong", "$numberDouble", "$numberDecimal":
		return true
	}
	return false
}

func (b *Builder) jsonList(s *jsonscan.Scanner, name string, depth int) bool {
	place := b.Add(name, Node{Kind: List})
	if s.Token(']') {
		return true
	}
	for more := true; more; more = s.Token(',') {
		if !b.jsonValue(s, "", depth) {
			return false
		}
	}
	b.Close(place)
	return s.Token(']')
}

// String spells a value much as JSON does, for people.
func (v Value) String() string { return string(v.appendTo(nil)) }

func (v Value) appendTo(b []byte) []byte {
	switch v.Kind() {
	case Null:
		return append(b, "null"...)
	case Bool, Number, Integer, Float:
		return append(b, v.Word()...)
	case Object, List:
		brackets := "[]"
		if v.Kind() == Object {
			brackets = "{}"
		}
		b = append(b, brackets[0])
		start := len(b)
		for child := range v.Children() {
			if len(b) > start {
				b = append(b, ',')
			}
			if v.Kind() == Object {
				b = append(strconv.AppendQuote(b, child[0].Name), ':')
			}
			b = child.appendTo(b)
		}
		return append(b, brackets[1])
	}
	return strconv.AppendQuote(b, v.Word())
}
