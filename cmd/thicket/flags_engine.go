package main

import (
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/thicket-graph/thicket/maintain"
)

var indexWords = []string{"densest", "icp", "forest", "rings"}

// engineFlags are the flags that serve, replay and query --file share.
type engineFlags struct {
	window        time.Duration
	lateness      time.Duration
	repeats       string
	influence     string
	influenceFile string
	indexes       indexesValue
}

func addEngineFlags(cmd *cobra.Command) *engineFlags {
	f := &engineFlags{indexes: indexWords}
	addDurationFlag(cmd, &f.window, "window", 0, "keep an edge this long after its last add, such as 90m, 30d or 2w (default for ever)")
	addDurationFlag(cmd, &f.lateness, "lateness", day, "without a window, remember a remove this long")
	addChoiceFlag(cmd, &f.repeats, "repeats", "a repeated edge weighs what its last add says, or the sum of its adds", "last", "sum")
	addChoiceFlag(cmd, &f.influence, "influence", "what ranks vertices in influential communities", "pagerank", "newest", "given")
	cmd.Flags().StringVar(&f.influenceFile, "influence-file", "", "`file` of vertices and their influence; implies --influence given")
	cmd.Flags().Var(&f.indexes, "indexes", "the indexes to keep, or none")
	completeWith(cmd, "indexes", indexWords)
	return f
}

func (f *engineFlags) config(cmd *cobra.Command) (maintain.Config, error) {
	config := maintain.Config{Window: f.window, Lateness: f.lateness, SumRepeats: f.repeats == "sum"}
	if f.lateness == 0 {
		return config, usagef("--lateness must be more than 0")
	}
	for _, kind := range []maintain.Influence{maintain.PageRank, maintain.Newest, maintain.Given} {
		if kind.String() == f.influence {
			config.Influence = kind
		}
	}
	if f.influenceFile != "" {
		if given(cmd, "influence") && config.Influence != maintain.Given {
			return config, usagef("--influence-file goes with --influence given, not %s", f.influence)
		}
		config.Influence = maintain.Given
	}
	for _, index := range []maintain.Index{maintain.Densest, maintain.ICP, maintain.Forest} {
		if slices.Contains(f.indexes, index.String()) {
			config.Indexes |= index
		}
	}
	return config, nil
}

// rings reports whether rings are to be detected.
func (f *engineFlags) rings() bool { return slices.Contains(f.indexes, "rings") }

type indexesValue []string

func (v *indexesValue) Type() string   { return "list" }
func (v *indexesValue) String() string { return strings.Join(*v, ",") }

func (v *indexesValue) Set(list string) error {
	*v = nil
	if list == "none" {
		return nil
	}
	for word := range strings.SplitSeq(list, ",") {
		var index string
		if err := (choiceValue{&index, indexWords}).Set(strings.TrimSpace(word)); err != nil {
			return err
		}
		*v = append(*v, index)
	}
	return nil
}
