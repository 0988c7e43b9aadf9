package main

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/thicket-graph/thicket/cmd/thicket/internal/replay"
	"github.com/thicket-graph/thicket/daemon"
	"github.com/thicket-graph/thicket/detect"
	"github.com/thicket-graph/thicket/maintain"
	"github.com/thicket-graph/thicket/querysock"
)

func init() { register(newReplayCommand) }

type replayFlags struct {
	options replay.Options // the flags that need no translation
	format  string
	json    bool
	limit   uint32
	report  string
	listen  string
	stay    bool

	engine *engineFlags
	alerts *daemon.AlertSettings
	input  *inputFlags
}

func newReplayCommand() *cobra.Command {
	f := new(replayFlags)
	cmd := &cobra.Command{
		Use:   "replay FILE...",
		Short: "Run files through the engine, and report how the graph changes",
		Long: `Run files through the engine in order of time, and report a snapshot at each --every and at the end.

A FILE is an edge list as it was downloaded or exported: text, CSV, JSON, Matrix Market or Parquet,
packed or not, or - for standard input. Ctrl-C reports the state so far.`,
		Example: `  thicket replay CollegeMsg.txt.gz --window 30d --every 1w
  thicket replay payments.csv --window 7d --every 1d --format csv > series.csv
  thicket replay reviews.jsonl --window 30d --report reviews.html
  thicket replay follows.parquet --speed 3600 --listen /tmp/replay.sock`,
		Args: needFiles,
		RunE: f.run,
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	addDurationFlag(cmd, &f.options.Every, "every", 0, "report a snapshot this often in event time, such as 1d (default only at the end)")
	addSpeedFlag(cmd, &f.options.Speed)
	flags.IntVar(&f.options.Batch, "batch", 0, "bring the indexes up to date after at most this many updates (default as suits the file)")
	addChoiceFlag(cmd, &f.format, "format", "how to print snapshots", "table", "json", "csv")
	flags.BoolVar(&f.json, "json", false, "the same as --format json: a line for each snapshot")
	flags.Uint32Var(&f.limit, "limit", 10000, "most `IDs` to list of each set; 0 for all")
	flags.StringVar(&f.report, "report", "", "also write the timeline, findings and alerts to this HTML `file`, which needs nothing else")
	flags.StringVar(&f.listen, "listen", "", "answer queries meanwhile on a Unix socket at this `path`")
	flags.BoolVar(&f.stay, "stay", false, "with --listen, go on answering after the end, until Ctrl-C")
	f.engine, f.alerts, f.input = addEngineFlags(cmd), addRingFlags(cmd), addInputFlags(cmd)
	return cmd
}

func needFiles(_ *cobra.Command, paths []string) error {
	if len(paths) == 0 {
		return errors.New("name a file, or - for standard input")
	}
	return nil
}

func addSpeedFlag(cmd *cobra.Command, speed *float64) {
	cmd.Flags().Var((*thresholdValue)(speed), "speed", "pace by event time, this many times as fast: 3600 plays an hour a second (default no pauses)")
}

// settle checks the flags and completes the options.
func (f *replayFlags) settle(cmd *cobra.Command) error {
	config, err := f.engine.config(cmd)
	switch o := &f.options; {
	case err != nil:
		return err
	case o.Batch < 0 || o.Batch == 0 && given(cmd, "batch"):
		return usagef("--batch must be 1 or more")
	case cmd.Flags().Changed("json") && cmd.Flags().Changed("format") && f.json != (f.format == "json"):
		return usagef("--json and --format %s disagree", f.format)
	case f.stay && f.listen == "":
		return usagef("--stay goes with --listen")
	case f.alerts.Density > 0 && config.Indexes&maintain.Densest == 0:
		return usagef("--alert-density needs densest among --indexes")
	}
	if err := f.input.validate(); err != nil {
		return err
	}
	if f.json && !cmd.Flags().Changed("format") {
		f.format = "json"
	}
	o := &f.options
	o.Alerts = detect.Settings{Score: f.alerts.Score, WarmUp: f.alerts.WarmUp, Density: f.alerts.Density, Standing: f.alerts.Standing}
	o.DetectRings, o.Remember = f.engine.rings(), f.listen != ""
	o.Limit = querysock.Limit(f.limit)
	if f.limit == 0 {
		o.Limit = querysock.All
	}
	o.Guides, err = readGuides(cmd.Context(), f.alerts)
	return err
}

func (f *replayFlags) run(cmd *cobra.Command, paths []string) error {
	if err := f.settle(cmd); err != nil {
		return err
	}
	if f.report != "" {
		if err := checkReportPath(f.report, append([]string{f.engine.influenceFile, f.alerts.IgnoreFile, f.alerts.LabelsFile}, paths...)); err != nil {
			return err
		}
	}
	engine, err := newEngine(cmd, f.engine)
	if err != nil {
		return err
	}
	data, err := f.input.read(cmd, paths, f.engine.window > 0 || f.options.Every > 0 || f.options.Speed > 0, engine.Check)
	if err != nil {
		return err
	}
	defer data.Close()

	options := f.options
	if f.report != "" && options.Every == 0 {
		options.Every = reportStep(data)
	}
	player := replay.New(engine, options)
	if f.listen != "" {
		stop, err := answerMeanwhile(f.listen, player.Handler())
		if err != nil {
			return err
		}
		defer stop()
	}

	bar := showEngineProgress(cmd.ErrOrStderr(), "replaying", engine, data)
	err = player.Run(cmd.Context(), data.Updates(), f.sinks(bar.above(cmd.OutOrStdout()), paths)...)
	bar.stop()
	switch {
	case errors.Is(err, context.Canceled):
		return fmt.Errorf("%w after %d of %d updates", errInterrupted, engine.State().Seq, data.Len())
	case err == nil && f.stay:
		fmt.Fprintf(cmd.ErrOrStderr(), "The replay is over. Answering on %s until Ctrl-C.\n", f.listen)
		<-cmd.Context().Done()
	}
	return err
}

func (f *replayFlags) sinks(out io.Writer, paths []string) []replay.Sink {
	var printer replay.Sink = newSnapshotPrinter(f.format, f.options.Every, out)
	if f.report == "" {
		return []replay.Sink{printer}
	}
	if f.options.Every == 0 { // the other snapshots are for the report alone
		printer = &onlyLast{to: printer}
	}
	return []replay.Sink{printer, newReportSink(f.report, paths)}
}

func answerMeanwhile(path string, handler *querysock.Handler) (stop func(), err error) {
	listener, err := querysock.Listen(path, 0o600, "")
	if err != nil {
		return nil, fmt.Errorf("--listen: %w", err)
	}
	ctx, cancel := context.WithCancel(context.Background())
	stopped := make(chan struct{})
	go func() {
		defer close(stopped)
		_ = querysock.Serve(ctx, listener, handler) // the replay's own output does not depend on it
	}()
	return func() {
		cancel()
		<-stopped
	}, nil
}
