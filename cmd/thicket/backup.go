package main

import (
	"context"
	"fmt"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/thicket-graph/thicket/querysock"
)

func init() { register(newBackupCommand) }

func newBackupCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "backup DEST",
		Short: "Copy a running daemon's store",
		Long: `Have a running daemon copy its store to DEST, a folder that does not exist yet. Updates go on meanwhile.

The copy is a store: to restore it, start a daemon on it, or on a copy of it.`,
		Example: `  thicket backup /backups/monday
  thicket verify --data /backups/monday`,
		Args: cobra.ExactArgs(1),
	}
	tellDaemon(cmd, func(ctx context.Context, client *querysock.Client, args []string) (any, string, error) {
		dest, err := filepath.Abs(args[0])
		if err != nil {
			return nil, "", err
		}
		backup, err := client.Backup(ctx, querysock.BackupQuery{Dest: dest})
		return backup, fmt.Sprintf("%s holds every update up to seq %d", backup.Dest, backup.Seq), err
	})
	return cmd
}
