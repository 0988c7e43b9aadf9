package table

import (
	"errors"
	"regexp"

	"github.com/thicket-graph/thicket/ingest/internal/jsonscan"
	"github.com/thicket-graph/thicket/ingest/internal/unpack"
)

// NetworkX's write_edgelist puts a Python dictionary after the two ends: ann bob {'weight': 2.5}.
var (
	dictionary = regexp.MustCompile(`^\{(['"].*)?\}$`)
	attribute  = regexp.MustCompile(`['"]([^'"]*)['"]: ?(?:'([^']*)'|"([^"]*)"|(?:np\.\w+\()?([^,})]*))`)
)

// networkXDelimiter returns what parts the first line into two IDs and a dictionary, or else 0.
func networkXDelimiter(head string) byte {
	line := head[:lineLength(head)]
	for _, delimiter := range []byte("\t,;| ") {
		if cells, err := Split(nil, line, delimiter); err == nil && len(cells) == 3 && !isMarked(line) && dictionary.MatchString(cells[2]) {
			return delimiter
		}
	}
	return 0
}

func openNetworkX(f unpack.File, delimiter byte) (*Table, error) {
	j := newJSONTable(f)
	j.Format, j.networkX = "NetworkX edge list", delimiter
	return j.Table, j.learnNames()
}

func (j *jsonTable) parseNetworkX(line string) error {
	cells, err := Split(nil, line, j.networkX)
	if err != nil || len(cells) != 3 || !dictionary.MatchString(cells[2]) {
		return errors.New("want two IDs and then {attributes}, as in the first row")
	}
	src, dst, attributes := cells[0], cells[1], cells[2]
	set := func(name, text string) {
		if column := j.column(name); column >= 0 {
			j.set(column, jsonscan.Value{Kind: jsonscan.Number, Raw: text}) // a number's text is taken as it is
		}
	}
	set("src", src)
	set("dst", dst)
	for _, match := range attribute.FindAllStringSubmatch(attributes, -1) {
		if match[1] != "src" && match[1] != "dst" {
			set(match[1], match[2]+match[3]+match[4])
		}
	}
	return nil
}
