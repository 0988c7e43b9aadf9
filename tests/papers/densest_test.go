package papers

import (
	"fmt"
	"testing"

	"github.com/thicket-graph/thicket/maintain"
	"github.com/thicket-graph/thicket/querysock"
)

// Ma, Fang, Cheng, Lakshmanan, Zhang and Lin, "On Directed Densest Subgraph Discovery".

func (f figure) densest(search querysock.Search) querysock.Core {
	return must(f.Densest(f.t.Context(), querysock.DensestQuery{Search: search}))
}

func (f figure) xyCore(x, y float64, weights string) querysock.Core {
	return must(f.XYCore(f.t.Context(), querysock.XYCoreQuery{X: x, Y: y, Weights: weights}))
}

func sides(c querysock.Core) string   { return braces(c.Sources) + ">" + braces(c.Targets) }
func pair(c querysock.Core) string    { return fmt.Sprintf("[%v,%v] %s", c.X, c.Y, sides(c)) }
func density(c querysock.Core) string { return fmt.Sprintf("%s %.4f", sides(c), c.Density) }

func TestDensestSubgraphAndItsCores(t *testing.T) {
	f := draw(t, "a>c,d  b>c,d  c>e  d>e")
	f.want("Example 3.3", density(f.densest(querysock.Search{Exact: true})), "{a b}>{c d} 2.0000")
	f.want("Example 5.3", sides(f.xyCore(2, 2, "")), "{a b}>{c d}")
	f.want("Example 5.3", sides(f.xyCore(1, 2, "")), "{a b c d}>{c d e}")
}

func TestWeightedDensestSubgraphAndItsCores(t *testing.T) {
	f := draw(t, "a>c,d  b>c,d  c>e  d>e,c:2")
	f.want("Example 3.6, √6", density(f.densest(querysock.Search{Exact: true, Weights: "edge"})), "{a b d}>{c d} 2.4495")
	f.want("Example 5.7", sides(f.xyCore(2, 2, "edge")), "{a b d}>{c d}")
	f.want("Example 5.7", sides(f.xyCore(1, 2, "edge")), "{a b c d}>{c d e}")
}

// Peeling by degree answers with this whole graph, which is less than half as dense as the best.
func TestTheGraphThatFoolsKSApprox(t *testing.T) {
	f := draw(t, "")
	for c := range 36 {
		f.change(maintain.Add, fmt.Sprintf("c%d>a1,b%d", c+1, c/2+1))
	}
	for what, c := range map[string]querysock.Core{"exact": f.densest(querysock.Search{Exact: true}), "core": f.densest(querysock.Search{})} {
		f.want("Example 4.1, "+what, fmt.Sprint(c.Sources.Size, " ", braces(c.Targets), " ", c.Density), "36 {a1} 6")
	}
	f.want("Example 4.1, whole", fmt.Sprintf("%.4f", f.xyCore(1, 1, "").Density), "2.7530")
}

// Before each change below, any graph that fits the text has two best pairs. The paper
// names one, and Thicket answers with the other, whose x is greater.

func TestCoreThroughAnInsert(t *testing.T) {
	f := draw(t, "a>e  b>e,g  c>e,f  d>e,f")
	f.want("Example 8.1, before", sides(f.xyCore(1, 4, "")), "{a b c d}>{e}")
	f.want("its equal", pair(f.densest(querysock.Search{})), "[2,2] {c d}>{e f}")
	f.change(maintain.Add, "b>f")
	f.want("Example 8.1, after", pair(f.densest(querysock.Search{})), "[2,3] {b c d}>{e f}")
}

func TestCoreThroughADelete(t *testing.T) {
	f := draw(t, "a>e,f  b>e,f,g  c>e,f,g  d>e,g")
	f.want("Example 8.3, before", sides(f.xyCore(2, 3, "")), "{a b c d}>{e f g}")
	f.want("its equal", pair(f.densest(querysock.Search{})), "[3,2] {b c}>{e f g}")
	f.change(maintain.Remove, "b>f")
	f.want("Example 8.3, after", pair(f.densest(querysock.Search{})), "[2,3] {b c d}>{e g}")
}
