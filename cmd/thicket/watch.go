package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"iter"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/thicket-graph/thicket/internal/termtext"
	"github.com/thicket-graph/thicket/querysock"
)

func init() { register(newWatchCommand) }

const reconnectEvery = 250 * time.Millisecond

func newWatchCommand() *cobra.Command {
	var daemon *daemonFlags
	w := &watcher{}
	cmd := &cobra.Command{
		Use:   "watch",
		Short: "Follow a daemon's alerts, and who joins and leaves its densest core",
		Long: `Follow a daemon's alerts, and who joins and leaves its densest core, until Ctrl-C.

If the daemon restarts, watch waits for it and resumes where it was.`,
		Example: `  thicket watch
  thicket watch --after 0 --alerts
  thicket watch --json | jq .alert`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if !w.json {
				w.query.Limit = idsInTables
			}
			client, err := daemon.client()
			if err != nil {
				return err
			}
			w.client, w.stdout, w.stderr = client, cmd.OutOrStdout(), cmd.ErrOrStderr()
			defer w.client.Close()
			if err := w.run(cmd.Context()); cmd.Context().Err() == nil {
				return explain(err)
			}
			return nil
		},
	}
	daemon = addDaemonFlags(cmd)
	cmd.Flags().StringVar(&w.query.After, "after", "", "resume after the event with this `ID`; 0 for every event that is still kept")
	cmd.Flags().BoolVar(&w.onlyAlerts, "alerts", false, "leave out changes of the densest core")
	cmd.Flags().BoolVar(&w.json, "json", false, "print each event as a line of JSON")
	return cmd
}

type watcher struct {
	client           *querysock.Client
	query            querysock.WatchQuery
	onlyAlerts, json bool
	stdout, stderr   io.Writer
}

// run returns only with an error. Once it has reached the daemon, it outlasts any absence of it.
func (w *watcher) run(ctx context.Context) error {
	events, err := w.subscribe(ctx)
	for err == nil {
		fmt.Fprintln(w.stderr, "Watching. Ctrl-C stops.")
		for event, lost := range events {
			if lost != nil {
				break
			}
			if err := w.print(event); err != nil {
				return err
			}
			w.query.After = event.ID
		}
		if ctx.Err() == nil {
			fmt.Fprintln(w.stderr, "The daemon has gone; waiting for it.")
		}
		for waiting := true; waiting; waiting = mayPass(err) {
			select {
			case <-ctx.Done():
				return ctx.Err()
			case <-time.After(reconnectEvery):
				events, err = w.subscribe(ctx)
			}
		}
	}
	return err
}

// subscribe asks a new watch for its place at once. With none, it could not resume before its first event.
func (w *watcher) subscribe(ctx context.Context) (iter.Seq2[querysock.Event, error], error) {
	if w.query.After != "" {
		return w.client.Watch(ctx, w.query)
	}
	events, err := w.client.Watch(ctx, querysock.WatchQuery{After: "now", Limit: w.query.Limit})
	if err != nil && !mayPass(err) { // an older daemon
		return w.client.Watch(ctx, w.query)
	}
	return events, err
}

// mayPass reports whether err is a failure that trying again could mend.
func mayPass(err error) bool {
	var refused *querysock.Error
	if errors.As(err, &refused) {
		return refused.Code == querysock.CodeUnready || refused.Code == querysock.CodeOverloaded
	}
	return err != nil
}

func (w *watcher) print(event querysock.Event) error {
	if event.Kind == querysock.EventStarted || w.onlyAlerts && event.Kind == querysock.EventDensest {
		return nil
	}
	if !w.json {
		_, err := fmt.Fprintf(w.stdout, "%s  %-7s  %s\n", cellText(event.Time), event.Kind, termtext.Line(eventText(event)))
		return err
	}
	line, err := json.Marshal(event)
	if err == nil {
		_, err = fmt.Fprintf(w.stdout, "%s\n", termtext.JSON(line))
	}
	return err
}

func eventText(event querysock.Event) string {
	switch {
	case event.Alert != nil:
		return event.Alert.String()
	case event.Densest != nil:
		return changeText(event.Densest)
	case event.Missed > 0:
		return fmt.Sprintf("%d events are no longer kept; `thicket query alerts` lists the alerts among them", event.Missed)
	}
	return "some events may be lost; `thicket query alerts` lists the alerts among them"
}

func changeText(c *querysock.CoreChange) string {
	parts := []string{fmt.Sprintf("[%d,%d]: sources %d, targets %d, edges %d, density %.2f", c.X, c.Y, c.SourceCount, c.TargetCount, c.Edges, c.Density)}
	add := func(what string, who querysock.Set) {
		if who.Size > 0 {
			parts = append(parts, what+" "+cellText(who))
		}
	}
	add("new sources", c.SourcesJoined)
	add("new targets", c.TargetsJoined)
	add("lost sources", c.SourcesLeft)
	add("lost targets", c.TargetsLeft)
	return strings.Join(parts, "; ")
}
