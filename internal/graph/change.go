package graph

// Change is a set of edges that were all added or all removed, with what follows from it.
type Change struct {
	Edges    []Edge
	Pairs    []Edge  // the edges whose ends became, or ceased to be, neighbours
	Vertices []int32 // the vertices that gained their first edge, or lost their last
}

// AddAll inserts edges, which must be absent, and describes the result in c, reusing its memory.
func (g *Graph) AddAll(edges []Edge, c *Change) {
	c.Edges, c.Pairs, c.Vertices = edges, c.Pairs[:0], c.Vertices[:0]
	for _, e := range edges {
		c.noteIsolated(g, e)
		if g.Add(e) {
			c.Pairs = append(c.Pairs, e)
		}
	}
}

// RemoveAll deletes edges, which must be present, and describes the result in c, reusing its memory.
func (g *Graph) RemoveAll(edges []Edge, c *Change) {
	c.Edges, c.Pairs, c.Vertices = edges, c.Pairs[:0], c.Vertices[:0]
	for _, e := range edges {
		if g.Remove(e) {
			c.Pairs = append(c.Pairs, e)
			c.noteIsolated(g, e)
		}
	}
}

func (c *Change) noteIsolated(g *Graph, e Edge) {
	for _, v := range [...]int32{e.Src, e.Dst} {
		if len(g.Near(v)) == 0 {
			c.Vertices = append(c.Vertices, v)
		}
	}
}
