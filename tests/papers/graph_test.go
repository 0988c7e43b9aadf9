package papers

import (
	"strconv"
	"strings"
	"testing"

	"github.com/thicket-graph/thicket/maintain"
	"github.com/thicket-graph/thicket/querysock"
)

// figure is a graph that is built edge by edge, and asked as a daemon would be.
type figure struct {
	*querysock.Client
	t      *testing.T
	engine *maintain.Engine
}

func draw(t *testing.T, edges string) figure {
	engine := must(maintain.New(maintain.Config{Indexes: maintain.AllIndexes, Influence: maintain.Given}))
	f := figure{querysock.NewHandler(engine, querysock.Options{}).Client(), t, engine}
	f.change(maintain.Add, edges)
	return f
}

// change takes "a>b,c" for the edges from a to b and to c, and "a>b:2" for a weight of 2.
func (f figure) change(op maintain.Op, edges string) {
	for word := range strings.FieldsSeq(edges) {
		src, targets, _ := strings.Cut(word, ">")
		for target := range strings.SplitSeq(targets, ",") {
			u := maintain.Update{Op: op, Src: src, Weight: 1}
			dst, weight, weighted := strings.Cut(target, ":")
			u.Dst = dst
			if weighted {
				u.Weight = must(strconv.ParseFloat(weight, 64))
			}
			f.apply(u)
		}
	}
}

func (f figure) apply(u maintain.Update) {
	if err := f.engine.Apply([]maintain.Update{u}); err != nil {
		f.t.Fatal(err)
	}
}

func (f figure) want(what, got, want string) {
	f.t.Helper()
	if got != want {
		f.t.Errorf("%s:\n got %s\nwant %s", what, got, want)
	}
}

func braces(set querysock.Set) string { return "{" + strings.Join(set.IDs, " ") + "}" }

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}
