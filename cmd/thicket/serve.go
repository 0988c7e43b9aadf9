package main

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	systemd "github.com/coreos/go-systemd/v22/daemon"
	"github.com/spf13/cobra"
	"go.uber.org/zap"

	"github.com/thicket-graph/thicket/cmd/thicket/internal/ui"
	"github.com/thicket-graph/thicket/daemon"
	"github.com/thicket-graph/thicket/ingest"
)

func init() { register(newServeCommand) }

func newServeCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "serve",
		Short: "Run the daemon",
		Long: `Run the daemon: keep the graph and its indexes current, checkpoint them, and answer on a Unix socket.

With --brokers and --topic it reads Kafka. Without them it takes updates over the socket.
SIGTERM checkpoints and stops it. SIGHUP reloads --ignore, --labels, --tokens and --listen-cert.`,
		Example: `  thicket serve --window 30d
  thicket serve --brokers localhost:9092 --topic follows --window 7d --metrics localhost:9464
  thicket serve --data /var/lib/thicket --socket /run/thicket/thicket.sock --socket-group analysts`,
		Args: cobra.NoArgs,
	}
	flags := addServeFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		reload, stopReloads := onHangup()
		defer stopReloads()
		config, err := flags.config(cmd)
		if err != nil {
			return err
		}
		config.Version, config.Reload, config.Log = buildVersion(), reload, flags.log.newLogger(cmd.ErrOrStderr())
		if config.Influence, err = readInfluenceValues(cmd.Context(), flags.engine.influenceFile, config.Log); err != nil {
			return err
		}
		config.Dashboard = ui.Pages()
		config.Ready = func() { notifySystemd(config.Log, systemd.SdNotifyReady) }
		defer context.AfterFunc(cmd.Context(), func() { notifySystemd(config.Log, systemd.SdNotifyStopping) })()
		tuneRuntime(config.MaxMemory)
		return daemon.Run(cmd.Context(), config)
	}
	return cmd
}

func readInfluenceValues(ctx context.Context, path string, log *zap.Logger) (map[string]float64, error) {
	if path == "" {
		return nil, nil
	}
	updates, summary, err := ingest.ReadInfluence(ctx, path)
	if err != nil {
		return nil, fmt.Errorf("--influence-file: %w", plainInterrupt(err))
	}
	log.Info("read the influence file", zap.String("summary", summary))
	values := make(map[string]float64, len(updates))
	for _, u := range updates {
		values[u.Vertex] = u.Value
	}
	return values, nil
}

func onHangup() (hangups <-chan os.Signal, stop func()) {
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, syscall.SIGHUP)
	return signals, func() { signal.Stop(signals) }
}

// notifySystemd does nothing unless systemd started the process and asked to be told.
func notifySystemd(log *zap.Logger, state string) {
	if _, err := systemd.SdNotify(false, state); err != nil {
		log.Warn("cannot notify systemd", zap.Error(err))
	}
}
