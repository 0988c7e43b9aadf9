package mapping

import (
	"errors"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/thicket-graph/thicket/ingest/internal/columns"
	"github.com/thicket-graph/thicket/ingest/internal/table"
	"github.com/thicket-graph/thicket/ingest/internal/tree"
	"github.com/thicket-graph/thicket/ingest/internal/wire"
	"github.com/thicket-graph/thicket/maintain"
)

var (
	errNotARow = errors.New(`want a JSON object, or a row of "src dst time" or "src dst weight time"; --columns src,dst,-,time reads other rows`)
	errBinary  = errors.New("want a JSON object or a row of text, not binary data: Avro and Protobuf need Confluent's framing, and --schema-registry")
)

// rowRoles are those of a row's cells, by their number.
var rowRoles = [...][]columns.Role{
	2: {columns.Src, columns.Dst},
	3: {columns.Src, columns.Dst, columns.Time},
	4: {columns.Src, columns.Dst, columns.Weight, columns.Time},
}

// row reads a line of text.
func (d *Decoder) row(line string) error {
	separator, err := separatorOf(line)
	if err != nil {
		return err
	}
	if d.byNumber {
		return d.numberedRow(line, separator)
	}
	var cells [4]string
	count := splitRow(&cells, line, separator)
	switch {
	case line[0] == '"':
		return errNotAnObject
	case count < 2 || count > len(cells) || count == 2 && !d.BareRows:
		return errNotARow
	case d.where != nil || d.removeWhere != nil || len(d.given) > 0 || d.Observe != nil:
		place := d.builder.Add("", tree.Node{Kind: tree.Object})
		for i, role := range rowRoles[count] {
			d.builder.Add(role.String(), tree.Node{Kind: tree.String, Raw: cells[i]})
		}
		d.builder.Close(place)
		return d.tree(d.builder.Value(place))
	}
	u := maintain.Update{Src: cells[0], Dst: cells[1], Weight: 1, Time: d.record.Time}
	if count == 4 {
		u.Weight, err = d.number(columns.Weight, cells[2])
	}
	if count > 2 && err == nil {
		u.Time, err = d.parseTime(d.ownTimes, cells[count-1])
	}
	if err != nil {
		return err
	}
	return d.emitEdge(&u, false)
}

// numberedRow reads a row of any width, as CSV, whose cells --columns knows by their places.
func (d *Decoder) numberedRow(line string, separator byte) (err error) {
	if separator == ' ' || separator == ',' {
		for _, other := range []byte{';', '|'} {
			if strings.Count(line, string(other)) >= max(1, strings.Count(line, ",")) {
				separator = other
			}
		}
	}
	if d.cells, err = table.Split(d.cells[:0], line, separator); err != nil {
		return err
	}
	place := d.builder.Add("", tree.Node{Kind: tree.List})
	for _, cell := range d.cells {
		d.builder.Add("", tree.Node{Kind: tree.String, Raw: cell})
	}
	d.builder.Close(place)
	return d.numbered(d.builder.Value(place))
}

// numbered reads a list of values. They are named by their places, counted from 1.
func (d *Decoder) numbered(list tree.Value) error {
	if !d.byNumber {
		return errNotAnObject
	}
	place, number := d.builder.Add("", tree.Node{Kind: tree.Object}), 0
	for cell := range list.Children() {
		number++
		if len(cell) == 1 {
			d.builder.Add(strconv.Itoa(number), cell[0])
		}
	}
	d.builder.Close(place)
	return d.event(&event{row: d.builder.Value(place)})
}

// separatorOf is a tab if the line has any, else a comma if it has any, else a space.
func separatorOf(line string) (separator byte, err error) {
	separator, ascii := byte(' '), true
	for i := range len(line) {
		switch c := line[i]; {
		case c == '\t' || c == ',' && separator == ' ':
			separator = c
		case c < ' ':
			return 0, errBinary
		case c >= utf8.RuneSelf:
			ascii = false
		}
	}
	if !ascii && !utf8.ValidString(line) {
		return 0, errors.New("not valid UTF-8")
	}
	return separator, nil
}

// splitRow returns the number of cells, or one more than fit.
func splitRow(cells *[4]string, line string, separator byte) (count int) {
	for ; line != ""; count++ {
		if count == len(cells) {
			return count + 1
		}
		end := 0
		for end < len(line) && line[end] != separator {
			end++
		}
		cells[count], line = trimSpace(line[:end]), trimSpace(line[min(end+1, len(line)):])
	}
	return count
}

// number reads a weight or a value that is written as text.
func (d *Decoder) number(role columns.Role, text string) (float64, error) {
	if d.mapping.Mark != columns.Comma {
		if x, err := wire.ParseFloat(role.String(), text); err == nil {
			return x, nil
		}
	}
	x, doubtful, err := d.mapping.Mark.LoneNumber(role, strings.TrimSpace(text))
	d.Doubtful = d.Doubtful || doubtful
	return x, err
}
