package main

import (
	"context"
	"errors"
	"os"
	"os/signal"
	"strings"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/thicket-graph/thicket/cmd/thicket/internal/demo"
	"github.com/thicket-graph/thicket/querysock"
)

func init() { register(newDemoCommand) }

func newDemoCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "demo",
		Short: "Watch fraud rings being caught on a made-up site",
		Long: `Run the whole pipeline in one process: a Kafka broker, the daemon, and a made-up social network
in which rings and bought followers are planted. The story takes about 17 seconds. The daemon then
stays up for queries, until Ctrl-C or --for. Its files are temporary.`,
		Example: `  thicket demo
  thicket demo --ui
  thicket demo --for 20s`,
		Args: cobra.NoArgs,
	}
	config := demo.Config{Hour: 3600 * time.Millisecond, Command: ownCommand(), Version: buildVersion()}
	var limit time.Duration
	addDurationFlag(cmd, &limit, "for", 0, "stop after this long (default: at Ctrl-C)")
	cmd.Flags().StringVar(&config.Socket, "socket", "", "`path` of the demo's Unix socket (default: in a temporary folder)")
	withDashboard := cmd.Flags().Bool("ui", false, "open the dashboard too")

	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		// A closed terminal or pipe must not leave the files behind.
		ctx, stop := signal.NotifyContext(cmd.Context(), syscall.SIGHUP, syscall.SIGPIPE)
		defer stop()
		if limit > 0 {
			// Not a deadline, which a request could run into before ctx has ended.
			ctx, stop = context.WithCancel(ctx)
			defer time.AfterFunc(limit, stop).Stop()
		}
		config.Out = cmd.OutOrStdout()
		config.Terminal = isTerminal(config.Out) && os.Getenv("TERM") != "dumb"
		config.Colour = config.Terminal && os.Getenv("NO_COLOR") == ""
		if *withDashboard {
			config.Dashboard = func(client *querysock.Client) (string, func(context.Context) error, error) {
				return defaultDashboard.start(cmd, client)
			}
		}
		if err := demo.Run(ctx, config); !errors.Is(err, syscall.EPIPE) {
			return err
		}
		return nil
	}
	return cmd
}

// ownCommand is what to type to run this program again.
func ownCommand() string {
	if strings.Contains(os.Args[0], "go-build") {
		return "go run ./cmd/thicket"
	}
	return os.Args[0]
}
