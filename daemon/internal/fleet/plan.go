package fleet

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
)

// wholeTopic names the graph of a fleet that has only one.
const wholeTopic = "all"

// An offer is what a member tells the group as it joins. Members of different releases read each other's
// offers and plans, so their JSON may only gain fields.
type offer struct {
	peer
	Started  int64             `json:"started"`
	Settings map[string]string `json:"settings"` // by flag
	Copies   int               `json:"copies"`
	Accepted bool              `json:"accepted"` // an earlier plan had it
	Graphs   []string          `json:"graphs"`   // all that it knows of

	// Assigned and Leads are from the last plan. It has a store of those in Stored, and has caught up with those in Ready.
	Assigned []string `json:"assigned"`
	Leads    []string `json:"leads"`
	Stored   []string `json:"stored"`
	Ready    []string `json:"ready"`
}

type peer struct {
	URL string `json:"url"`
	Key string `json:"key"` // the digest of the token with which it asks other members
}

// A plan says who holds what. Every member gets the same one.
type plan struct {
	Members []peer            `json:"members"`
	Graphs  []placement       `json:"graphs"`
	Refused map[string]string `json:"refused,omitempty"` // why, by key
}

// A placement names members by their index in the plan.
type placement struct {
	Name     string `json:"name"`
	Assigned []int  `json:"assigned"`
	// Lingering keep serving the graph until those who are assigned to it have caught up.
	Lingering []int `json:"lingering,omitempty"`
	Ready     []int `json:"ready,omitempty"`
	Leader    int   `json:"leader"` // or nobody
}

const nobody = -1

func (p *placement) holders() []int { return slices.Concat(p.Assigned, p.Lingering) }

// settled reports whether all who are to hold the graph have caught up.
func (p *placement) settled() bool {
	return !slices.ContainsFunc(p.Assigned, func(m int) bool { return !slices.Contains(p.Ready, m) })
}

// decide makes the next plan. It spreads the graphs evenly, moves as few as it can, and takes no graph
// from a member until the next holder has it.
func decide(offers []offer) plan {
	members, refused := admit(offers)
	p := planner{members: members, loads: make([]int, len(members))}
	p.Refused = refused
	for _, m := range members {
		p.Members = append(p.Members, m.peer)
	}
	if len(members) == 0 {
		return p.plan
	}
	names := slices.MaxFunc(members, func(a, b offer) int { return len(a.Graphs) - len(b.Graphs) }).Graphs
	for _, name := range names {
		p.Graphs = append(p.Graphs, placement{Name: name, Leader: nobody})
	}
	p.assign(min(members[0].Copies, len(members)))
	for p.moveOne() {
	}
	for i := range p.Graphs {
		p.noteWhoHas(&p.Graphs[i])
	}
	p.chooseLeaders()
	return p.plan
}

// admit goes by the settings of the member that has been in the fleet for longest.
func admit(offers []offer) (members []offer, refused map[string]string) {
	refused = map[string]string{}
	seniority := func(o offer) int {
		if o.Accepted {
			return 0
		}
		return 1
	}
	slices.SortFunc(offers, func(a, b offer) int {
		return cmp.Or(seniority(a)-seniority(b), cmp.Compare(a.Started, b.Started), strings.Compare(a.Key, b.Key))
	})
	for _, o := range offers {
		if differences := differences(offers[0].Settings, o.Settings); differences != "" {
			refused[o.Key] = differences
			continue
		}
		// Of two at one address, the newer counts: the other may be its own past self.
		members = append(slices.DeleteFunc(members, func(m offer) bool { return m.URL == o.URL }), o)
	}
	slices.SortFunc(members, func(a, b offer) int { return strings.Compare(a.URL, b.URL) })
	return members, refused
}

// differences passes over a setting that one side's release does not have.
func differences(fleet, own map[string]string) string {
	var found []string
	for _, flag := range slices.Sorted(maps.Keys(fleet)) {
		if value, known := own[flag]; known && value != fleet[flag] {
			found = append(found, fmt.Sprintf("%s is %s here and %s in the fleet", flag, strconv.Quote(value), strconv.Quote(fleet[flag])))
		}
	}
	return strings.Join(found, "; ")
}

type planner struct {
	plan
	members []offer
	loads   []int // the graphs assigned to each
}

// closeness ranks how little it would cost a member to hold a graph.
func (p *planner) closeness(member int, graph string) (rank int) {
	o := &p.members[member]
	for _, list := range [][]string{o.Leads, o.Ready, o.Assigned, o.Stored} {
		rank *= 2
		if slices.Contains(list, graph) {
			rank++
		}
	}
	return rank
}

// assign keeps the last plan's assignments, and then fills the gaps.
func (p *planner) assign(copies int) {
	for _, keeping := range []bool{true, false} {
		for i := range p.Graphs {
			g := &p.Graphs[i]
			var candidates []int
			for m, o := range p.members {
				if !slices.Contains(g.Assigned, m) && (!keeping || slices.Contains(o.Assigned, g.Name)) {
					candidates = append(candidates, m)
				}
			}
			slices.SortStableFunc(candidates, func(a, b int) int {
				return cmp.Or(p.closeness(b, g.Name)-p.closeness(a, g.Name), p.loads[a]-p.loads[b])
			})
			for _, m := range candidates[:min(len(candidates), copies-len(g.Assigned))] {
				g.Assigned = append(g.Assigned, m)
				p.loads[m]++
			}
		}
	}
}

// moveOne moves the cheapest graph from the busiest member to the idlest, unless they are even.
func (p *planner) moveOne() bool {
	from, to := slices.Index(p.loads, slices.Max(p.loads)), slices.Index(p.loads, slices.Min(p.loads))
	if p.loads[from]-p.loads[to] <= 1 {
		return false
	}
	var best *placement // there is one, since from has more
	gain := func(g *placement) int { return p.closeness(to, g.Name) - p.closeness(from, g.Name) }
	for i := range p.Graphs {
		g := &p.Graphs[i]
		if slices.Contains(g.Assigned, from) && !slices.Contains(g.Assigned, to) && (best == nil || gain(g) > gain(best)) {
			best = g
		}
	}
	best.Assigned[slices.Index(best.Assigned, from)] = to
	p.loads[from]--
	p.loads[to]++
	return true
}

func (p *planner) noteWhoHas(g *placement) {
	for m, o := range p.members {
		if slices.Contains(o.Ready, g.Name) {
			g.Ready = append(g.Ready, m)
		}
	}
	others := slices.DeleteFunc(slices.Clone(g.Ready), func(m int) bool { return slices.Contains(g.Assigned, m) })
	if g.settled() {
		g.Ready = slices.Clone(g.Assigned)
	} else {
		g.Lingering = others
	}
}

// chooseLeaders leaves each in place while it can, and then evens them out.
func (p *planner) chooseLeaders() {
	leads := make([]int, len(p.members))
	appoint := func(g *placement, m int) {
		if g.Leader != nobody {
			leads[g.Leader]--
		}
		g.Leader = m
		leads[m]++
	}
	for i := range p.Graphs {
		g, able := &p.Graphs[i], p.Graphs[i].Ready
		if len(able) == 0 { // a leader that is in trouble is better than none
			able = g.Assigned
		}
		if j := slices.IndexFunc(able, func(m int) bool { return slices.Contains(p.members[m].Leads, g.Name) }); j >= 0 {
			appoint(g, able[j])
		}
	}
	for moved := true; moved; {
		moved = false
		for i := range p.Graphs {
			g := &p.Graphs[i]
			if len(g.Ready) == 0 {
				continue
			}
			idlest := slices.MinFunc(g.Ready, func(a, b int) int { return leads[a] - leads[b] })
			if g.Leader == nobody || g.settled() && leads[idlest]+1 < leads[g.Leader] {
				appoint(g, idlest)
				moved = true
			}
		}
	}
}
