package tree

import (
	"strconv"
	"strings"
)

// Builder makes values. They stay valid until Reset, and their strings for ever.
type Builder struct {
	nodes []Node
	text  strings.Builder // only appended to, so that many strings share one allocation
}

// Reset makes the nodes' memory free for the next record.
func (b *Builder) Reset() {
	const kept = 1 << 14 // so that one huge record is not paid for ever after
	if cap(b.nodes) > kept {
		b.nodes = nil
	}
	b.nodes = b.nodes[:0]
}

// Len is the number of nodes, and so the place of the next.
func (b *Builder) Len() int { return len(b.nodes) }

// Add appends a node under a name. After an object or a list come its descendants, and then Close.
func (b *Builder) Add(name string, n Node) (place int) {
	n.Name = name
	b.nodes = append(b.nodes, n)
	return len(b.nodes) - 1
}

// Close ends the object or list at a place.
func (b *Builder) Close(place int) { b.nodes[place].Size = int32(len(b.nodes) - place - 1) }

// Replace puts a node without descendants in the stead of the last value, which starts at place.
func (b *Builder) Replace(place int, n Node) {
	n.Name = b.nodes[place].Name
	b.nodes = append(b.nodes[:place], n)
}

// Value returns the finished value at a place.
func (b *Builder) Value(place int) Value { return Value(b.nodes).At(place) }

// Leaf returns a value of one node.
func (b *Builder) Leaf(n Node) Value { return b.Value(b.Add("", n)) }

// Keep copies bytes that their owner will overwrite.
func (b *Builder) Keep(bytes []byte) string {
	const block = 16 << 10
	if len(bytes) > block/4 {
		return string(bytes)
	}
	if b.text.Cap()-b.text.Len() < len(bytes) {
		b.text = strings.Builder{}
		b.text.Grow(block)
	}
	start := b.text.Len()
	b.text.Write(bytes)
	return b.text.String()[start:]
}

// Digits spells an integer without an allocation of its own.
func (b *Builder) Digits(n int64) string {
	var digits [20]byte
	return b.Keep(strconv.AppendInt(digits[:0], n, 10))
}
