package main

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/thicket-graph/thicket/internal/termtext"
	"github.com/thicket-graph/thicket/querysock"
)

func init() { register(newQueryCommand) }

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
	for _, q := range queries {
		cmd.AddCommand(newRouteCommand(q))
		names = append(names, q.name)
	}
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		if len(args) == 0 {
			return usagef("name a query, before its flags: %s", strings.Join(names, ", "))
		}
		if other, _, err := cmd.Root().Find(args[:1]); err == nil && other.Parent() != nil {
			return usagef("%s is a command of its own: run '%s'", other.Name(), other.CommandPath())
		}
		return usagef("there is no query %q: choose from %s", args[0], strings.Join(names, ", "))
	}
	return cmd
}

// largestPage is what an export asks for, of a list that comes in pages.
const largestPage = 10_000

// routeCommand is `thicket query` for one route.
type routeCommand struct {
	query  query
	params *paramFlags
	source *sourceFlags
	format string
	json   bool
}

func newRouteCommand(q query) *cobra.Command {
	var examples []string
	for _, args := range q.examples {
		examples = append(examples, strings.TrimRight("  thicket query "+q.name+" "+args, " "))
	}
	cmd := &cobra.Command{Use: q.name, Short: q.summary, Example: strings.Join(examples, "\n")}
	cmd.Flags().SortFlags = false

	c := &routeCommand{query: q, params: addParamFlags(cmd, q.params)}
	cmd.RunE = c.run
	if q.print == nil {
		c.format, c.source = "json", addSourceFlags(cmd, "")
		return cmd
	}
	formats := append([]string{"table", "json"}, q.exports()...)
	addChoiceFlag(cmd, &c.format, "format", "how to print the answer", formats...)
	cmd.Flags().BoolVar(&c.json, "json", false, "print the route's answer; short for --format json")
	cmd.MarkFlagsMutuallyExclusive("json", "format")
	c.source = addSourceFlags(cmd, q.indexes)
	if c.params.has("at") {
		cmd.MarkFlagsMutuallyExclusive("at", "file") // a file has --until
	}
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
	verbatim := c.format == "json"
	if export != nil && c.query.name == "cases" { // the route writes that table itself
		c.params.values.Set("format", c.format)
		verbatim = true
	} else if export != nil && c.params.has("edge_list") {
		c.params.values.Set("edge_list", "true")
		c.params.values.Set("limit", "0")
	} else if c.format == "table" {
		c.params.limitForPeople()
	}
	if export != nil && c.params.has("after") && !c.params.values.Has("count") {
		c.params.values.Set("count", strconv.Itoa(largestPage))
	}
	text, err := c.ask(cmd)
	if err != nil {
		return explain(err)
	}
	// An export has no field to say this in. No ID can match, since its quotes are escaped.
	if export != nil && strings.Contains(text, `"optimal":false`) {
		fmt.Fprintln(cmd.ErrOrStderr(), "The exact search ran out of time: this is its best so far, and a longer --timeout may beat it.")
	}

	var page struct{ Next string }
	if export != nil && c.params.has("after") && json.Unmarshal([]byte(text), &page) == nil && page.Next != "" {
		fmt.Fprintln(cmd.ErrOrStderr(), "There are more: add --after", page.Next)
	}

	out := bufio.NewWriter(cmd.OutOrStdout()) // it keeps its first error for Flush
	if verbatim {
		fmt.Fprint(out, text)
	} else if err := c.query.print(out, []byte(text), export); err != nil {
		return fmt.Errorf("the daemon's answer: %w", err)
	}
	return out.Flush()
}

func (c *routeCommand) ask(cmd *cobra.Command) (answer string, err error) {
	client, err := c.source.open(cmd)
	if err != nil {
		return "", err
	}
	defer client.Close()
	defer showWaiting(cmd.ErrOrStderr(), c.params.timeout())()
	err = client.Get(cmd.Context(), c.query.path(), c.params.values, &answer)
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
