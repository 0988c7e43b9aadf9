package main

import (
	"encoding/json"
	"fmt"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/thicket-graph/thicket/querysock"
)

func init() { register(newBackupCommand) }

func newBackupCommand() *cobra.Command {
	var (
		socket string
		asJSON bool
	)
	cmd := &cobra.Command{
		Use:   "backup DEST",
		Short: "Copy a running daemon's store",
		Long: `Have a running daemon copy its store to DEST, a folder that does not exist yet. Updates go on meanwhile.

The copy is a store: to restore it, start a daemon on it, or on a copy of it.`,
		Example: `  thicket backup /backups/monday
  thicket verify --data /backups/monday`,
		Args: cobra.ExactArgs(1),
	}
	addSocketFlag(cmd, &socket)
	cmd.Flags().BoolVar(&asJSON, "json", false, "print the outcome as JSON")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		dest, err := filepath.Abs(args[0])
		if err != nil {
			return err
		}
		client := querysock.NewClient(socket)
		defer client.Close()
		backup, err := client.Backup(cmd.Context(), querysock.BackupQuery{Dest: dest})
		if err != nil {
			return err
		}
		if asJSON {
			return json.NewEncoder(cmd.OutOrStdout()).Encode(backup)
		}
		_, err = fmt.Fprintf(cmd.OutOrStdout(), "%s holds every update up to seq %d\n", backup.Dest, backup.Seq)
		return err
	}
	return cmd
}
