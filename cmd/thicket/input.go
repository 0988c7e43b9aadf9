package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/thicket-graph/thicket/cmd/thicket/internal/replay"
	"github.com/thicket-graph/thicket/ingest"
	"github.com/thicket-graph/thicket/maintain"
)

var errInterrupted = errors.New("interrupted")

// inputFlags say how to read files. send, replay and query --file share them.
type inputFlags struct {
	*mappingFlags
	options ingest.FileOptions
}

func addInputFlags(cmd *cobra.Command) *inputFlags {
	f := &inputFlags{mappingFlags: addMappingFlags(cmd)}
	o, flags := &f.options, cmd.Flags()
	flags.StringVar(&o.Member, "member", "", "`pattern` of the files to read in an archive or folder, such as '*.csv'")
	flags.StringVar(&o.From, "from", "", "skip the rows before this `time`")
	flags.StringVar(&o.Until, "until", "", "skip the rows at and after this `time`")
	flags.BoolVar(&o.SkipBad, "skip-bad", false, "count bad rows and go on without them")
	return f
}

// validate finds wrong usage before any slow work starts.
func (f *inputFlags) validate() error {
	m, err := f.config()
	if err != nil {
		return err
	}
	o := &f.options
	o.Columns, o.Where, o.RemoveWhere, o.Tombstones = m.Columns, m.Where, m.RemoveWhere, m.Tombstones
	o.TimeFormat, o.Timezone, o.Decimal, o.Undirected, o.Bipartite = m.TimeFormat, m.Timezone, m.Decimal, m.Undirected, m.Bipartite
	if err := o.Validate(); err != nil {
		return usageError{err}
	}
	return nil
}

// read says on stderr how each file was understood. check can make a row a bad one.
func (f *inputFlags) read(cmd *cobra.Command, paths []string, needTimes bool, check func(*maintain.Update) error) (*ingest.Dataset, error) {
	if err := f.validate(); err != nil {
		return nil, err
	}
	options := f.options
	options.Stdin, options.NeedTimes, options.Check = cmd.InOrStdin(), needTimes, check
	bar := showProgress(cmd.ErrOrStderr(), "reading", -1, nil)
	data, err := ingest.ReadFiles(cmd.Context(), paths, options)
	bar.stop()
	if err != nil {
		return nil, plainInterrupt(err)
	}
	for _, summary := range data.Summaries() {
		fmt.Fprintln(cmd.ErrOrStderr(), summary)
	}
	return data, nil
}

func plainInterrupt(err error) error {
	if errors.Is(err, context.Canceled) {
		return errInterrupted
	}
	return err
}

// readInfluenceFile returns the updates that set the file's values, or none if path is empty.
func readInfluenceFile(cmd *cobra.Command, path string) ([]maintain.Update, error) {
	if path == "" {
		return nil, nil
	}
	updates, summary, err := ingest.ReadInfluence(cmd.Context(), path)
	if err != nil {
		return nil, fmt.Errorf("--influence-file: %w", plainInterrupt(err))
	}
	fmt.Fprintln(cmd.ErrOrStderr(), summary)
	return updates, nil
}

// newEngine returns an engine that has no edges, and the influence of --influence-file.
func newEngine(cmd *cobra.Command, flags *engineFlags) (*maintain.Engine, error) {
	config, err := flags.config(cmd)
	if err != nil {
		return nil, err
	}
	influence, err := readInfluenceFile(cmd, flags.influenceFile)
	if err != nil {
		return nil, err
	}
	engine, err := maintain.New(config)
	if err != nil {
		return nil, err
	}
	return engine, engine.Preset(influence)
}

// loadEngine returns an engine that has taken every row of the files.
func loadEngine(cmd *cobra.Command, paths []string, input *inputFlags, flags *engineFlags) (*maintain.Engine, error) {
	engine, err := newEngine(cmd, flags)
	if err != nil {
		return nil, err
	}
	data, err := input.read(cmd, paths, flags.window > 0, engine.Check)
	if err != nil {
		return nil, err
	}
	defer data.Close()
	defer showEngineProgress(cmd.ErrOrStderr(), "loading", engine, data).stop()
	feeder := replay.Feeder{Apply: func(batch []maintain.Update) error {
		replay.Stamp(batch, 0)
		return engine.Apply(batch)
	}}
	return engine, plainInterrupt(feeder.Run(cmd.Context(), data.Updates()))
}
