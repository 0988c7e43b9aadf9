package papers

import (
	"fmt"
	"strings"
	"testing"

	"github.com/thicket-graph/thicket/querysock"
)

// Chen, Zhang, Fang, Cao and King, "An Augmented Index-based Efficient Community Search for
// Large Directed Graphs", Figures 1 and 2. The text names only the vertices A to D and F to H.
func TestDForest(t *testing.T) {
	f := draw(t, "A>B,C,D  B>A,C,D  C>A,B,D  D>A,B,C  F>G,H,D  G>F,H  H>F,G  p>q  q>p  r>s  s>r")
	community := func(vertex string, k, l int) string {
		return braces(must(f.Community(t.Context(), querysock.CommunityQuery{Vertex: vertex, K: k, L: l})).Members)
	}
	tree := func(k int) string {
		var nodes []string
		for _, node := range must(f.Forest(t.Context(), querysock.ForestQuery{K: k})).Nodes {
			text := fmt.Sprint("l=", node.L, braces(node.Members))
			if node.Parent != nil {
				text += fmt.Sprint(" under node ", *node.Parent)
			}
			nodes = append(nodes, text)
		}
		return strings.Join(nodes, ", ")
	}
	f.want("B's (3,3)-core", community("B", 3, 3), "{A B C D}")
	f.want("the (1,2)-core", community("B", 1, 2), "{A B C D F G H}")
	f.want("the 1-tree, of three components", tree(1), "l=1{p q}, l=1{r s}, l=2{F G H}, l=3{A B C D} under node 2")
	f.want("the last of four trees", tree(3), "l=3{A B C D}")
	f.want("a fifth", tree(4), "")
}

// Cai and Chang, "Efficient Closest Community Search over Large Graphs", Figure 1.
func TestClosestCommunity(t *testing.T) {
	f := draw(t, "q1>v1,v2,v3,v5  q2>v1,v2,v4,v6  v3>v4  v5>v6  q1>v7,v8,v9  v7>v8,v9  v8>v9  v9>v10  v10>v11")
	var cores []string
	for id := range strings.FieldsSeq("q1 v7 v8 v9 q2 v1 v2 v3 v4 v5 v6 v10 v11") {
		cores = append(cores, fmt.Sprint(*must(f.Vertex(t.Context(), querysock.VertexQuery{Vertex: id})).Core))
	}
	f.want("the core numbers of Section 4.1", strings.Join(cores, " "), "3 3 3 3 2 2 2 2 2 2 2 1 1")
	for _, ties := range []string{"", "id"} {
		c := must(f.Closest(t.Context(), querysock.ClosestQuery{Vertices: []string{"q1", "q2"}, Ties: ties}))
		f.want("Examples 1 to 4", fmt.Sprintf("k=%d distance=%d %s", c.K, c.Distance, braces(c.Members)), "k=2 distance=1 {q1 q2 v1 v2}")
	}
}
