package main

import (
	"context"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"sort"

	"github.com/thicket-graph/thicket/detect"
	"github.com/thicket-graph/thicket/ingest"
	"github.com/thicket-graph/thicket/maintain"
)

var labelled = []struct {
	name, edges, labels string
	given               []int
}{
	{"Bitcoin OTC", "soc-sign-bitcoinotc.csv", "labelled/otc-labels.csv", []int{0, 20, 60}},
	{"Hop", "labelled/hop.csv.gz", "labelled/hop-labels.csv", []int{0, 20, 200, 1000}},
}

// risks gives some labels, in ten draws, and scores the accounts whose labels it kept back.
func (e *evaluation) risks() {
	ctx := context.Background()
	e.header("graph", "labels given", "AUC", "worst draw", "its own estimate")
	for _, l := range labelled {
		g, labels := loadWhole(ctx, filepath.Join(e.folder, l.edges)), must(ingest.ReadLabels(ctx, filepath.Join(e.folder, l.labels)))
		found := must(detect.NewMonitor(detect.Settings{}).Search(ctx, g))
		ids := slices.Sorted(maps.Keys(labels))
		for _, count := range l.given {
			var scores, claimed sample
			for draw := range min(10, 1+count) {
				given := map[string]bool{}
				for _, i := range e.random(l.name, count, draw).Perm(len(ids))[:count] {
					given[ids[i]] = labels[ids[i]]
				}
				risks, byLabel := must(detect.Assess(ctx, g, 0, given)), map[bool][]float64{}
				for _, id := range ids {
					if a, live := risks.Of(g, found, id); live && a.Label == "" {
						byLabel[labels[id]] = append(byLabel[labels[id]], a.Risk)
					}
				}
				scores = append(scores, auc(byLabel[true], byLabel[false]))
				if risks.AUC >= 0 {
					claimed = append(claimed, risks.AUC)
				}
			}
			e.row(l.name, count, fmt.Sprintf("%.3f", scores.mean()), slices.Min(scores), claimed.mean())
		}
	}
}

func loadWhole(ctx context.Context, path string) *maintain.Frozen {
	read := must(ingest.ReadFiles(ctx, []string{path}, ingest.FileOptions{}))
	defer read.Close()
	var updates []maintain.Update
	for u, err := range read.Updates() {
		updates = append(updates, must(u, err))
	}
	engine := must(maintain.New(maintain.Config{Influence: maintain.Newest}))
	must(0, engine.Apply(updates))
	return engine.Freeze()
}

// auc is the chance that a fraud outranks an honest account. Ties count half.
func auc(fraud, legit []float64) float64 {
	slices.Sort(legit)
	wins := 0
	for _, risk := range fraud {
		wins += sort.Search(len(legit), func(i int) bool { return legit[i] >= risk })
		wins += sort.Search(len(legit), func(i int) bool { return legit[i] > risk })
	}
	return float64(wins) / float64(2*len(fraud)*len(legit))
}
