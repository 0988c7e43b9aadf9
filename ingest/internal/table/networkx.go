package table

import (
	"errors"
	"regexp"
	"strings"

	"github.com/thicket-graph/thicket/ingest/internal/jsonscan"
)

// NetworkX's write_edgelist puts a Python dictionary after the two ends: ann bob {'weight': 2.5}.
var (
	startsNetworkX = regexp.MustCompile(`^[^\s{#%]\S* \S+ \{('.*)?\}(\r|\n|$)`)
	attribute      = regexp.MustCompile(`'([^']*)': (?:'([^']*)'|(?:np\.\w+\()?([^,})]*))`)
)

func (j *jsonTable) parseNetworkX(line string) error {
	src, rest, _ := strings.Cut(line, " ")
	dst, attributes, _ := strings.Cut(rest, " ")
	if !strings.HasPrefix(attributes, "{") || !strings.HasSuffix(attributes, "}") {
		return errors.New("want two IDs and then {attributes}, as in the first row")
	}
	set := func(name, text string) {
		if column := j.column(name); column >= 0 {
			j.set(column, jsonscan.Value{Kind: jsonscan.Number, Raw: text}) // a number's text is taken as it is
		}
	}
	set("src", src)
	set("dst", dst)
	for _, match := range attribute.FindAllStringSubmatch(attributes, -1) {
		if match[1] != "src" && match[1] != "dst" {
			set(match[1], match[2]+match[3])
		}
	}
	return nil
}
