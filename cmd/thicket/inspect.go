package main

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/spf13/cobra"

	"github.com/thicket-graph/thicket/ingest"
	"github.com/thicket-graph/thicket/internal/termtext"
	"github.com/thicket-graph/thicket/maintain"
)

func init() { register(newInspectCommand) }

// inspectPatience is how long a cluster may take to hand over a topic's last records.
const inspectPatience = 30 * time.Second

type inspectFlags struct {
	count  int
	asJSON bool
	input  *inputFlags
	kafka  *kafkaFlags
}

func newInspectCommand() *cobra.Command {
	f := new(inspectFlags)
	cmd := &cobra.Command{
		Use:   "inspect [FILE...]",
		Short: "Show how a topic's or a file's records would be read",
		Long: `Show how the last records of a topic, or the first of a file, would be read under the given flags,
and which flags would help if they cannot be. It changes nothing, and fails if no record gives an update.`,
		Example: `  thicket inspect --brokers localhost:9092 --topic events
  thicket inspect --brokers localhost:9092 --topic events --columns src=actor.login,dst=repo.name --where 'type == "star"'
  thicket inspect payments.csv`,
		RunE: f.run,
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.IntVarP(&f.count, "count", "n", 10, "how many records to show")
	flags.BoolVar(&f.asJSON, "json", false, "print each record as a line of JSON")
	f.input = addInputFlags(cmd)
	f.input.withRegistry(cmd)
	f.kafka = addKafkaFlags(cmd)
	return cmd
}

func (f *inspectFlags) run(cmd *cobra.Command, paths []string) error {
	switch {
	case f.count < 1:
		return usagef("--count must be at least 1")
	case len(paths) == 0 && !f.kafka.used(), len(paths) > 0 && cmd.Flags().Changed("topic"):
		return usagef("give either a FILE, or --brokers and --topic")
	}
	if err := f.input.validate(); err != nil {
		return err
	}
	sources, inspect, err := f.sources(cmd, paths)
	if err != nil {
		return err
	}
	var failure error
	for _, source := range sources {
		found, err := inspect(source)
		if err != nil {
			return plainInterrupt(err)
		}
		if len(sources) > 1 && !f.asJSON {
			fmt.Fprintf(cmd.OutOrStdout(), "%s:\n", termtext.Line(source))
		}
		failure = cmp.Or(failure, f.print(cmd, source, found))
	}
	return failure
}

// sources returns the files or topics, and how to inspect one.
func (f *inspectFlags) sources(cmd *cobra.Command, paths []string) ([]string, func(string) (ingest.Inspection, error), error) {
	if len(paths) > 0 {
		options := f.input.options
		options.Stdin = cmd.InOrStdin()
		return paths, func(path string) (ingest.Inspection, error) {
			return ingest.InspectFile(cmd.Context(), path, options, f.count)
		}, nil
	}
	cluster, err := f.kafka.clusterOfTopics()
	if err != nil {
		return nil, nil, err
	}
	mapping, err := f.input.config()
	return f.kafka.topics, func(topic string) (ingest.Inspection, error) {
		ctx, cancel := context.WithTimeout(cmd.Context(), inspectPatience)
		defer cancel()
		return ingest.InspectTopic(ctx, cluster, topic, mapping, f.count)
	}, err
}

// print returns an error if no record gave an update.
func (f *inspectFlags) print(cmd *cobra.Command, source string, found ingest.Inspection) error {
	out, notes := cmd.OutOrStdout(), cmd.OutOrStdout()
	if f.asJSON {
		notes = cmd.ErrOrStderr()
	}
	var read, rejected int
	for _, r := range found.Records {
		if r.Err != nil {
			rejected++
		} else if len(r.Updates) > 0 {
			read++
		}
		if f.asJSON {
			printInspectedJSON(out, source, r)
		} else {
			printInspected(out, r)
		}
	}
	if len(found.Records) == 0 {
		return fmt.Errorf("%s has no records", termtext.Line(source))
	}
	fmt.Fprintf(notes, "\n%d read, %d left out, %d rejected\n", read, len(found.Records)-read-rejected, rejected)
	for _, note := range found.Notes {
		fmt.Fprintln(notes, note)
	}
	if read == 0 {
		return errors.New("none of these records gives an update")
	}
	return nil
}

func printInspected(out io.Writer, r ingest.Inspected) {
	const longest, mostUpdates = 300, 10
	text := termtext.Line(cmp.Or(r.Text, "(empty)"))
	if runes := []rune(text); len(runes) > longest {
		text = string(runes[:longest]) + "…"
	}
	fmt.Fprintf(out, "%s: %s\n", r.Place, text)
	switch {
	case r.Err != nil:
		fmt.Fprintf(out, "  rejected: %s\n", termtext.Line(r.Err.Error()))
	case len(r.Updates) == 0:
		fmt.Fprintln(out, "  left out")
	}
	for i := range r.Updates[:min(len(r.Updates), mostUpdates)] {
		fmt.Fprintf(out, "  %s\n", describeUpdate(&r.Updates[i]))
	}
	if len(r.Updates) > mostUpdates {
		fmt.Fprintf(out, "  and %d more\n", len(r.Updates)-mostUpdates)
	}
}

func describeUpdate(u *maintain.Update) string {
	edge, at := termtext.ID(u.Src)+" -> "+termtext.ID(u.Dst), ""
	if u.Time != maintain.Never {
		at = " at " + time.Unix(0, u.Time).UTC().Format(time.RFC3339Nano)
	}
	switch u.Op {
	case maintain.Add:
		return fmt.Sprintf("add %s%s, weight %g", edge, at, u.Weight)
	case maintain.Remove:
		return "remove " + edge + at
	case maintain.RemoveVertex:
		return "remove the vertex " + termtext.ID(u.Vertex) + at
	case maintain.SetInfluence:
		return fmt.Sprintf("give %s the influence %g", termtext.ID(u.Vertex), u.Value)
	}
	return "tick" + at
}

func printInspectedJSON(out io.Writer, source string, r ingest.Inspected) {
	line := struct {
		Source   string            `json:"source"`
		Place    string            `json:"place"`
		Record   string            `json:"record"`
		Updates  []json.RawMessage `json:"updates"`
		Rejected string            `json:"rejected,omitempty"`
	}{Source: source, Place: r.Place, Record: r.Text, Updates: []json.RawMessage{}}
	for i := range r.Updates {
		line.Updates = append(line.Updates, ingest.AppendJSON(nil, &r.Updates[i]))
	}
	if r.Err != nil {
		line.Rejected = r.Err.Error()
	}
	text, _ := json.Marshal(line) // it holds only strings and valid JSON
	fmt.Fprintf(out, "%s\n", termtext.JSON(text))
}
