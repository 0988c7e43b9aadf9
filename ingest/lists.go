package ingest

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/thicket-graph/thicket/ingest/internal/table"
	"github.com/thicket-graph/thicket/ingest/internal/unpack"
	"github.com/thicket-graph/thicket/ingest/internal/wire"
)

var (
	idHeading    = regexp.MustCompile(`(?i)^(vertex|(account|user|vertex)?[ _]?id)$`)
	whoHeading   = regexp.MustCompile(`(?i)^(account|user|node|customer|reviewer|who)?[ _]?(id|name)?$`)
	labelHeading = regexp.MustCompile(`(?i)^(label|class|verdict|status|outcome|decision|category|type|kind|value)s?$`)
	fraudHeading = regexp.MustCompile(`(?i)^(is[ _]?)?fraud(ulent|ster)?$`)

	labelWords  = map[string]bool{"fraud": true, "fraudulent": true, "legit": false, "legitimate": false}
	answerWords = map[string]bool{"1": true, "true": true, "yes": true, "0": false, "false": false, "no": false}
)

// ReadIDs reads a list of vertices, one on each line or in a column of a .csv or Parquet file.
// It may be packed and encoded as for [ReadFiles]. docs/input.md gives the format.
func ReadIDs(ctx context.Context, path string) (ids []string, err error) {
	walker := unpack.Walker{Stdin: os.Stdin, Visit: func(f unpack.File) error {
		t, err := table.OpenList(f, func(cells []string) bool { return slices.ContainsFunc(cells, idHeading.MatchString) })
		if err != nil || len(t.Names) == 0 {
			return err
		}
		column := max(0, slices.IndexFunc(t.Names, idHeading.MatchString))
		return scanRows(t, []int{column}, func(cells []string) error {
			id, err := idAt(cells, column)
			if id != "" {
				ids = append(ids, id)
			}
			return err
		})
	}}
	if err := walker.Walk(ctx, path); err != nil {
		return nil, err
	}
	return ids, nil
}

// ReadLabels reads a table of vertices and the word fraud or legit, in any format that [ReadFiles] takes.
// The result is true for fraud. Of two rows about one vertex, the later counts.
func ReadLabels(ctx context.Context, path string) (map[string]bool, error) {
	labels := map[string]bool{}
	walker := unpack.Walker{Stdin: os.Stdin, Visit: func(f unpack.File) error {
		t, err := table.Open(f, table.Expectation{IsHeader: namesLabels, IsValue: func(v json.Token) bool { return isLabel(fmt.Sprint(v)) }})
		if err != nil {
			return err
		}
		return readLabels(t, labels)
	}}
	if err := walker.Walk(ctx, path); err != nil {
		return nil, err
	}
	return labels, nil
}

func isLabel(cell string) bool {
	_, ok := labelWords[strings.ToLower(strings.TrimSpace(cell))]
	return ok
}

func namesVertex(name string) bool {
	return idHeading.MatchString(name) || name != "" && whoHeading.MatchString(name)
}

// namesLabels tells the header "id,fraud" from the row "ann,fraud".
func namesLabels(cells []string) bool {
	if slices.ContainsFunc(cells, isLabel) {
		return slices.ContainsFunc(cells, fraudHeading.MatchString) && slices.ContainsFunc(cells, namesVertex)
	}
	return slices.ContainsFunc(cells, labelHeading.MatchString) || slices.ContainsFunc(cells, fraudHeading.MatchString)
}

func readLabels(t *table.Table, labels map[string]bool) error {
	names := slices.Clone(t.Names)
	all := make([]int, len(names))
	for column := range all {
		all[column] = column
	}
	idColumn, labelColumn := -1, -1
	return scanRows(t, all, func(cells []string) error {
		if labelColumn < 0 {
			idColumn, labelColumn = labelColumns(names, cells)
			if idColumn < 0 || labelColumn < 0 {
				return errors.New("want an ID, and fraud or legit")
			}
		}
		id, err := idAt(cells, idColumn)
		if err != nil {
			return err
		}
		word := strings.ToLower(strings.TrimSpace(cellAt(cells, labelColumn)))
		fraud, known := labelWords[word]
		if !known && fraudHeading.MatchString(names[labelColumn]) {
			fraud, known = answerWords[word]
		}
		switch {
		case word == "": // not judged yet
		case !known:
			return fmt.Errorf("%s is not fraud or legit", wire.Quote(word))
		case id == "":
			return errors.New("the ID is missing")
		default:
			labels[id] = fraud
		}
		return nil
	})
}

// labelColumns finds the two columns from the names and the first row. One that is not there is -1.
func labelColumns(names, first []string) (id, label int) {
	label = slices.IndexFunc(first[:min(len(first), len(names))], isLabel)
	for _, heading := range []*regexp.Regexp{fraudHeading, labelHeading} {
		if label < 0 {
			label = slices.IndexFunc(names, heading.MatchString)
		}
	}
	headless := strings.Join(names, "") == ""
	for _, fits := range []func(string) bool{idHeading.MatchString, namesVertex, func(name string) bool { return name != "" || headless }} {
		for column, name := range names {
			if column != label && fits(name) {
				return column, label
			}
		}
	}
	if len(names) == 2 && label == 1 { // pandas has the IDs as its index
		return 0, label
	}
	return -1, label
}

// scanRows stops at the first bad row, and names it.
func scanRows(t *table.Table, wanted []int, visit func(cells []string) error) error {
	return t.Scan(wanted, func(row *table.Row) error {
		err := row.Err
		if err == nil {
			err = visit(row.Cells)
		}
		if err != nil {
			return fmt.Errorf("%s %d: %w", t.Unit, row.Number, err)
		}
		return nil
	})
}

func cellAt(cells []string, column int) string {
	if column < len(cells) {
		return cells[column]
	}
	return ""
}

func idAt(cells []string, column int) (string, error) {
	switch id := cellAt(cells, column); {
	case strings.ContainsRune(id, 0):
		return "", errors.New("not a text file: save it as UTF-8")
	case !utf8.ValidString(id):
		return "", errors.New("only a part of the file is UTF-8: save it in one encoding")
	default:
		return strings.Clone(id), nil
	}
}
