package main

import (
	"encoding/json"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/thicket-graph/thicket/daemon"
	"github.com/thicket-graph/thicket/internal/termtext"
	"github.com/thicket-graph/thicket/querysock"
)

func init() { register(newVerifyCommand) }

func newVerifyCommand() *cobra.Command {
	var (
		data   string
		asJSON bool
	)
	cmd := &cobra.Command{
		Use:   "verify",
		Short: "Compare a daemon's indexes with a rebuild, or check a stopped store",
		Long: `Compare a running daemon's indexes with a rebuild of its graph.

With --data, check a stopped store or a backup instead: read every record, build the indexes,
and compare the graph with what the daemon recorded of it. The store is not changed.
Given both, or neither, it asks the daemon if one is running, and checks the store otherwise.`,
		Example: `  thicket verify
  thicket verify --data /backups/monday`,
		Args: cobra.NoArgs,
	}
	running := addDaemonFlags(cmd)
	addDataFlag(cmd, &data)
	cmd.Flags().BoolVar(&asJSON, "json", false, "print the verdict as JSON")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		verdict, subject, err := verify(cmd, running, data)
		if err != nil {
			return err
		}
		if asJSON {
			err = json.NewEncoder(cmd.OutOrStdout()).Encode(verdict)
		} else if verdict.OK {
			_, err = fmt.Fprintf(cmd.OutOrStdout(), "ok: %s agrees with a rebuild at seq %d\n", subject, verdict.Seq)
		}
		if !verdict.OK {
			return fmt.Errorf("%s disagrees with a rebuild at seq %d: %s", subject, verdict.Seq, termtext.Line(verdict.Problem))
		}
		return err
	}
	return cmd
}

func verify(cmd *cobra.Command, running *daemonFlags, data string) (verdict querysock.Verdict, subject string, err error) {
	namedDaemon, namedData := running.named(), cmd.Flags().Changed("data")
	if namedDaemon || !namedData {
		client, err := running.client()
		if err != nil {
			return verdict, "", err
		}
		defer client.Close()
		verdict, err = client.Verify(cmd.Context())
		if !errors.Is(err, querysock.ErrNoDaemon) || namedDaemon && !namedData {
			return verdict, "the daemon on " + running.address(), err
		}
	}
	verdict, err = daemon.Verify(cmd.Context(), data)
	return verdict, "the store in " + data, err
}
