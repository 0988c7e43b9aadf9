package main

import (
	"encoding/json"
	"io"
	"reflect"

	"github.com/thicket-graph/thicket/querysock"
)

// query is a subcommand of `thicket query`, and has its route's name.
type query struct {
	name, summary string
	wireTypes
	indexes  string // those to build for --file; empty if only a daemon can answer
	examples []string
}

var queries = []query{
	{"status", "The size of the graph, and the daemon's progress", asks[struct{}]((*table).status), "none", []string{"", "--json"}},
	{"densest", "The densest core, or the exact or weighted densest block", asks[querysock.DensestQuery]((*table).core), "densest", []string{
		"", "--min-x 3 --min-y 3", "--exact --weights column --timeout 5m", "--at 2026-03-01T09:00:00Z", "--file follows.csv --format graphml > core.graphml",
	}},
	{"blocks", "The top dense blocks that share no edge", asks[querysock.BlocksQuery]((*table).blocks), "densest", []string{
		"--top 5 --min-x 3 --min-y 3", "--top 3 --exact --format csv > blocks.csv",
	}},
	{"xycore", "The core whose sources have x edges out and targets y edges in", asks[querysock.XYCoreQuery]((*table).core), "none", []string{
		"--x 10 --y 5", "--x 2500 --y 1000 --weights edge",
	}},
	{"skyline", "The greatest pairs [x,y] that have a core", asks[querysock.SkylineQuery]((*table).skyline), "none", []string{"", "--file follows.csv"}},
	{"influential", "The most influential communities in which each member has k neighbours", asks[querysock.InfluentialQuery]((*table).influential), "icp", []string{
		"--k 3 --top 5", "--k 5 --non-contained --file follows.csv --influence newest",
	}},
	{"icp", "One tree of the ICP-Index", asks[querysock.ICPQuery]((*table).icp), "icp", []string{"--k 3 --max-nodes 20"}},
	{"community", "A vertex's community in which each member has k edges in and l out", asks[querysock.CommunityQuery]((*table).community), "forest", []string{
		"ann --k 2 --l 2", "ann --k 2 --l 2 --strong --format dot | dot -Tsvg > ann.svg",
	}},
	{"forest", "One k-tree of the D-Forest", asks[querysock.ForestQuery]((*table).forest), "forest", []string{"--k 2"}},
	{"closest", "The most cohesive community that holds some vertices, and lies closest to them", asks[querysock.ClosestQuery]((*table).closest), "icp", []string{
		"ann", "ann bob --ties id",
	}},
	{"vertex", "A vertex's degrees, cores, influence and rings", asks[querysock.VertexQuery]((*table).vertex), "densest,icp,forest,rings", []string{"ann", "-- -42"}},
	{"rings", "Groups that are denser than their members' degrees explain", asks[querysock.RingsQuery]((*table).rings), "rings", []string{
		"", "--top 1 --format csv > ring.csv", "--file follows.csv --window 30d",
	}},
	{"surges", "Targets that gain sources which are unlike everyone else's", asks[querysock.SurgesQuery]((*table).surges), "rings", []string{
		"", "--top 1 --format csv > surge.csv", "--file follows.csv --window 30d",
	}},
	{"risk", "The risk of some accounts, of the riskiest, or of all", asks[querysock.RiskQuery]((*table).risk), "icp,forest,rings", []string{
		"ann bob", "--top 50", "--all --format csv > features.csv", "--file follows.csv --labels verdicts.csv",
	}},
	{"alerts", "Stored alerts", asks[querysock.AlertsQuery]((*table).alerts), "", []string{"", "--from 2026-03-01 --count 1000 --json"}},
	{"cases", "Rings and surges that opened an alert", asks[querysock.CasesQuery]((*table).cases), "", []string{
		"", "--open --verdict none --order priority", "ann", "--format csv > cases.csv",
	}},
	{"case", "One case, with its members, evidence and timeline", asks[querysock.CaseQuery]((*table).oneCase), "", []string{
		"ring-3f9a1c07be52", "ring-3f9a1c07be52 --format graphml > case.graphml",
	}},
	{"edges", "An account's live edges, newest first", asks[querysock.EdgesQuery]((*table).accountEdges), "none", []string{"ann", "ann --direction in --format csv"}},
	{"labels", "Accounts that verdicts have labelled", asks[querysock.LabelsQuery]((*table).labels), "", []string{"", "ann"}},
	{"history", "Recorded snapshots of the densest core", asks[querysock.HistoryQuery]((*table).history), "", []string{"--count 24", "--from 2026-03-01 --until 2026-03-02"}},
	{"rejected", "Kafka records that were skipped, and why", asks[querysock.RejectedQuery]((*table).rejected), "", []string{"--count 10"}},
	{"healthz", "Succeed if the daemon runs", asks[struct{}]((*table).health), "", []string{""}},
	{"readyz", "Succeed if the daemon has loaded its store and is taking updates", asks[struct{}]((*table).health), "", []string{"&& thicket send follows.csv"}},
	{"metrics", "The daemon's Prometheus metrics", wireTypes{params: reflect.TypeFor[struct{}]()}, "", []string{"| grep lag"}},
}

func (q query) path() string {
	if q.name == "healthz" || q.name == "readyz" || q.name == "metrics" {
		return "/" + q.name
	}
	return "/v1/" + q.name
}

// exports lists the formats that the query has beside a table and JSON.
func (q query) exports() []string {
	if _, hasEdges := q.params.FieldByName("EdgeList"); hasEdges || q.name == "edges" {
		return []string{"csv", "graphml", "dot"}
	}
	if q.name == "risk" || q.name == "cases" {
		return []string{"csv"}
	}
	return nil
}

// wireTypes is what follows from the types of a route's query and answer.
type wireTypes struct {
	params reflect.Type
	// print writes a table if export is nil. It is nil itself if the answer is not JSON.
	print func(out io.Writer, answer []byte, export exporter) error
}

func asks[Query, Answer any](rows func(*table, *Answer)) wireTypes {
	return wireTypes{reflect.TypeFor[Query](), func(out io.Writer, text []byte, export exporter) error {
		answer := new(Answer)
		if err := json.Unmarshal(text, answer); err != nil {
			return err
		}
		if export != nil {
			exportAnswer(out, answer, export)
			return nil
		}
		t := newTable(out)
		defer t.end()
		rows(t, answer)
		t.edges(subgraphsOf(answer))
		switch any(answer).(type) {
		case *querysock.Status, *querysock.Health: // one has its moment in its rows, and the other none
		default:
			t.footer(reflect.ValueOf(*answer).FieldByName("Moment").Interface().(querysock.Moment))
		}
		return nil
	}}
}
