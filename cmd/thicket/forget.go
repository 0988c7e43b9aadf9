package main

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/thicket-graph/thicket/querysock"
)

func init() { register(newForgetCommand) }

func newForgetCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "forget VERTEX",
		Short: "Erase an account from the graph and from all that a daemon stores",
		Long: `Erase an account from the graph, and from the cases, verdicts, alerts, history and rejected records.

Kafka, backups and whoever was sent an alert still have it. A later update that names it brings it back.`,
		Example: `  thicket forget ann`,
		Args:    cobra.ExactArgs(1),
	}
	tellDaemon(cmd, func(ctx context.Context, client *querysock.Client, args []string) (any, string, error) {
		f, err := client.Forget(ctx, args[0])
		graph := "It was not in the graph"
		if f.InGraph {
			graph = "It is erased from the graph"
		}
		return f, fmt.Sprintf("%s. Records that had it: cases %d, alerts %d, snapshots %d, rejected %d.", graph, f.Cases, f.Alerts, f.Snapshots, f.Rejected), err
	})
	return cmd
}
