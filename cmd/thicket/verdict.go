package main

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/thicket-graph/thicket/internal/termtext"
	"github.com/thicket-graph/thicket/querysock"
)

func init() { register(newVerdictCommand) }

func newVerdictCommand() *cobra.Command {
	var v querysock.VerdictRequest
	cmd := &cobra.Command{
		Use:     "verdict fraud|legit|none",
		Aliases: []string{"verdicts"},
		Short:   "Record a verdict on a case or an account",
		Long: `Record a verdict on a case or an account. It counts toward every account's risk, and none takes it back.

One on a case labels the members whose edges lie mostly in it. A legit case stays silent unless it changes much.`,
		Example: `  thicket verdict fraud --case ring-3f9a1c07be52 --note "bought from one seller"
  thicket verdict legit --vertex ann`,
		ValidArgs: []string{querysock.Fraud, querysock.Legit, querysock.None},
		Args:      cobra.MatchAll(cobra.ExactArgs(1), cobra.OnlyValidArgs),
	}
	cmd.Flags().StringVar(&v.Case, "case", "", "the `ID` of the case")
	cmd.Flags().StringVar(&v.Vertex, "vertex", "", "the `ID` of the account")
	cmd.Flags().StringVar(&v.Note, "note", "", "why, in `text` for whoever reads the case later")
	cmd.MarkFlagsOneRequired("case", "vertex")
	cmd.MarkFlagsMutuallyExclusive("case", "vertex")
	tellDaemon(cmd, func(ctx context.Context, client *querysock.Client, args []string) (any, string, error) {
		v.Verdict = args[0]
		receipt, err := client.Judge(ctx, v)
		return receipt, fmt.Sprintf("Stored: %s, for %s", v.Verdict, termtext.List(firstIDs(receipt.Labelled), receipt.Labelled.Size)), err
	})
	return cmd
}

func firstIDs(set querysock.Set) []string { return set.IDs[:min(len(set.IDs), idsInTables)] }
