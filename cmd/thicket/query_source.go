package main

import (
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/thicket-graph/thicket/cmd/thicket/internal/replay"
	"github.com/thicket-graph/thicket/daemon"
	"github.com/thicket-graph/thicket/querysock"
)

// sourceFlags say whom a query asks: a daemon, or an engine in this process that has read some files.
type sourceFlags struct {
	daemon *daemonFlags
	files  []string

	// The rest apply only to files.
	fileFlags []*pflag.Flag
	needed    []string
	input     *inputFlags
	engine    *engineFlags
	guides    daemon.AlertSettings
}

// addSourceFlags takes the indexes that the query reads, or "" if only a daemon can answer it.
func addSourceFlags(cmd *cobra.Command, indexes string) *sourceFlags {
	f := &sourceFlags{needed: strings.Split(indexes, ",")}
	f.daemon = addDaemonFlags(cmd)
	if indexes == "" {
		return f
	}
	cmd.Flags().StringArrayVar(&f.files, "file", nil, "read this `file`, or - for standard input, in place of asking a daemon; may be repeated. The flags below go with it")
	cmd.MarkFlagsMutuallyExclusive("socket", "url", "file")

	before := flagsOf(cmd)
	f.engine, f.input = addEngineFlags(cmd), addInputFlags(cmd)
	if slices.Contains(f.needed, "rings") {
		addGuideFlags(cmd, &f.guides)
	}
	f.fileFlags = slices.DeleteFunc(flagsOf(cmd), func(flag *pflag.Flag) bool { return slices.Contains(before, flag) })
	return f
}

func flagsOf(cmd *cobra.Command) (flags []*pflag.Flag) {
	cmd.Flags().VisitAll(func(flag *pflag.Flag) { flags = append(flags, flag) })
	return flags
}

func (f *sourceFlags) open(cmd *cobra.Command) (*querysock.Client, error) {
	if len(f.files) > 0 && !f.daemon.named() {
		return f.openFiles(cmd)
	}
	for _, flag := range f.fileFlags {
		if flag.Changed {
			return nil, usagef("--%s goes with --file: a daemon answers as it was started", flag.Name)
		}
	}
	return f.daemon.client()
}

func (f *sourceFlags) openFiles(cmd *cobra.Command) (*querysock.Client, error) {
	f.engine.indexes = slices.DeleteFunc(slices.Clone(f.engine.indexes), func(index string) bool { return !slices.Contains(f.needed, index) })
	guides, err := readGuides(cmd.Context(), &f.guides)
	if err != nil {
		return nil, err
	}
	engine, err := loadEngine(cmd, f.files, f.input, f.engine)
	if err != nil {
		return nil, err
	}
	options := querysock.Options{FreshInfluence: true}
	if f.engine.rings() {
		options = replay.WithDetection(options, engine, guides)
	}
	return querysock.NewHandler(engine, options).Client(), nil
}
