package wire

import (
	"bytes"
	"fmt"
	"strconv"

	"github.com/thicket-graph/thicket/maintain"
)

// AppendJSON appends a valid update other than a Skip, as one line of JSON without its newline.
// It leaves out a time of [maintain.Never].
func AppendJSON(b []byte, u *maintain.Update) []byte {
	b = append(b, '{')
	if u.Op != maintain.Add {
		b = appendString(b, "op", opWords[u.Op])
	}
	switch u.Op {
	case maintain.Add, maintain.Remove:
		b = appendString(appendString(b, "src", u.Src), "dst", u.Dst)
	case maintain.RemoveVertex, maintain.SetInfluence:
		b = appendString(b, "vertex", u.Vertex)
	}
	if u.Op == maintain.SetInfluence {
		b = strconv.AppendFloat(appendName(b, "value"), u.Value, 'g', -1, 64)
	} else if u.Time != maintain.Never {
		b = appendSeconds(appendName(b, "time"), u.Time)
	}
	if u.Op == maintain.Add && u.Weight != 1 {
		b = strconv.AppendFloat(appendName(b, "weight"), u.Weight, 'g', -1, 64)
	}
	return append(b, '}')
}

func appendName(b []byte, name string) []byte {
	if b[len(b)-1] != '{' {
		b = append(b, ',')
	}
	return append(append(append(b, '"'), name...), '"', ':')
}

func appendString(b []byte, name, text string) []byte {
	b = append(appendName(b, name), '"')
	for i := range len(text) {
		switch c := text[i]; {
		case c == '"' || c == '\\':
			b = append(b, '\\', c)
		case c < ' ':
			b = fmt.Appendf(b, `\u%04x`, c)
		default:
			b = append(b, c)
		}
	}
	return append(b, '"')
}

// appendSeconds writes seconds, the only unit in which a time near 1970 is read back right.
func appendSeconds(b []byte, nanos int64) []byte {
	if nanos < 0 {
		b, nanos = append(b, '-'), -nanos
	}
	b = strconv.AppendInt(b, nanos/1e9, 10)
	if nanos%1e9 == 0 {
		return b
	}
	point := len(b)
	b = strconv.AppendInt(b, 1e9+nanos%1e9, 10) // the leading 1 keeps the fraction's zeros
	b[point] = '.'
	return bytes.TrimRight(b, "0")
}
