package main

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"strings"

	"github.com/spf13/cobra"

	"github.com/thicket-graph/thicket/internal/termtext"
	"github.com/thicket-graph/thicket/querysock"
)

func init() { register(newQueryCommand) }

// queries has what the route table does not know of each subcommand. The other routes have commands of their own.
var queries = map[string]struct {
	indexes  string // those to build for --file; empty if only a daemon can answer
	examples []string
}{
	"status":      {"none", []string{"", "--json"}},
	"densest":     {"densest", []string{"", "--min-x 3 --min-y 3", "--exact --weights column --timeout 5m", "--at 2026-03-01T09:00:00Z", "--file follows.csv --format graphml > core.graphml"}},
	"blocks":      {"densest", []string{"--top 5 --min-x 3 --min-y 3", "--top 3 --exact --format csv > blocks.csv"}},
	"xycore":      {"densest", []string{"--x 10 --y 5", "--x 2500 --y 1000 --weights edge"}},
	"skyline":     {"none", []string{"", "--file follows.csv"}},
	"influential": {"icp", []string{"--k 3 --top 5", "--k 5 --non-contained --file follows.csv --influence newest"}},
	"icp":         {"icp", []string{"--k 3 --max-nodes 20"}},
	"community":   {"forest", []string{"ann --k 2 --l 2", "ann --k 2 --l 2 --strong --format dot | dot -Tsvg > ann.svg"}},
	"forest":      {"forest", []string{"--k 2"}},
	"closest":     {"icp", []string{"ann", "ann bob --ties id"}},
	"vertex":      {"densest,icp,forest,rings", []string{"ann", "-- -42"}},
	"rings":       {"rings", []string{"", "--top 1 --format csv > ring.csv", "--file follows.csv --window 30d"}},
	"alerts":      {"", []string{"", "--from 2026-03-01 --count 1000 --json"}},
	"history":     {"", []string{"--count 24", "--from 2026-03-01 --until 2026-03-02"}},
	"rejected":    {"", []string{"--count 10"}},
}

func newQueryCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "query",
		Short: "Ask a daemon, or a file, about its dense groups",
		Example: `  thicket query densest
  thicket query influential --k 3 --top 5
  thicket query closest ann bob --json
  thicket query rings --file follows.csv`,
		// Without this, a mistyped query is reported as its first flag being unknown.
		FParseErrWhitelist: cobra.FParseErrWhitelist{UnknownFlags: true},
	}
	var names []string
	for _, route := range querysock.Routes() {
		if _, isQuery := queries[route.Name]; isQuery {
			cmd.AddCommand(newRouteCommand(route))
			names = append(names, route.Name)
		}
	}
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		if len(args) == 0 {
			return usagef("name a query, before its flags: %s", strings.Join(names, ", "))
		}
		return usagef("there is no query %q: choose from %s", args[0], strings.Join(names, ", "))
	}
	return cmd
}

// routeCommand is `thicket query` for one route.
type routeCommand struct {
	route  querysock.Route
	params *paramFlags
	source *sourceFlags
	format string
	json   bool
}

func newRouteCommand(route querysock.Route) *cobra.Command {
	var examples []string
	for _, args := range queries[route.Name].examples {
		examples = append(examples, strings.TrimRight("  thicket query "+route.Name+" "+args, " "))
	}
	cmd := &cobra.Command{Use: route.Name, Short: route.Summary, Example: strings.Join(examples, "\n")}
	cmd.Flags().SortFlags = false

	c := &routeCommand{route: route, params: addParamFlags(cmd, route.Query)}
	formats := []string{"table", "json"}
	if c.params.has("edge_list") {
		formats = append(formats, "csv", "graphml", "dot")
	}
	addChoiceFlag(cmd, &c.format, "format", "how to print the answer", formats...)
	cmd.Flags().BoolVar(&c.json, "json", false, "print the route's answer; short for --format json")
	cmd.MarkFlagsMutuallyExclusive("json", "format")
	c.source = addSourceFlags(cmd, queries[route.Name].indexes)
	cmd.RunE = c.run
	return cmd
}

func (c *routeCommand) run(cmd *cobra.Command, args []string) error {
	if c.json && !cmd.Flags().Changed("format") {
		c.format = "json"
	}
	if err := c.params.complete(args); err != nil {
		return err
	}
	export := exporters[c.format]
	if export != nil {
		c.params.values.Set("edge_list", "true")
		c.params.values.Set("limit", "0")
	} else if c.format == "table" {
		c.params.limitForPeople()
	}
	text, err := c.ask(cmd)
	if err != nil {
		return explain(err)
	}

	out := bufio.NewWriter(cmd.OutOrStdout()) // it keeps its first error for Flush
	answer := reflect.New(c.route.Answer).Interface()
	if c.format == "json" {
		fmt.Fprintf(out, "%s\n", text)
	} else if err := json.Unmarshal(text, answer); err != nil {
		return fmt.Errorf("the daemon's answer: %w", err)
	} else if export != nil {
		export(out, subgraphsOf(answer))
	} else {
		printAnswer(out, answer)
	}
	return out.Flush()
}

func (c *routeCommand) ask(cmd *cobra.Command) (answer json.RawMessage, err error) {
	client, err := c.source.open(cmd)
	if err != nil {
		return nil, err
	}
	defer client.Close()
	defer showWaiting(cmd.ErrOrStderr(), c.params.timeout())()
	err = client.Get(cmd.Context(), c.route.Path, c.params.values, &answer)
	return answer, err
}

// explain puts a failed call in the command line's terms.
func explain(err error) error {
	refused, ok := errors.AsType[*querysock.Error](err)
	if !ok {
		return plainInterrupt(err)
	}
	message := termtext.Line(refused.Message)
	if refused.Code == querysock.CodeBadRequest {
		return usagef("%s", message)
	}
	return errors.New(message)
}
