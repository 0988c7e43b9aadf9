package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"runtime"

	"github.com/spf13/cobra"

	"github.com/thicket-graph/thicket/cmd/thicket/internal/ui"
	"github.com/thicket-graph/thicket/querysock"
)

func init() { register(newUICommand) }

// dashboardFlags say where the dashboard listens, and whether a browser opens on it.
type dashboardFlags struct {
	listen string
	open   bool
}

var defaultDashboard = dashboardFlags{listen: "127.0.0.1:0", open: true}

func newUICommand() *cobra.Command {
	var daemon *daemonFlags
	var flags dashboardFlags
	cmd := &cobra.Command{
		Use:   "ui",
		Short: "Open a live dashboard of a daemon",
		Long: `Open a live dashboard of a daemon, until Ctrl-C.

It listens on loopback. Whoever has the URL that it prints can read the graph and
give verdicts in your name. If the daemon is away, the page waits for it.`,
		Example: `  thicket ui
  thicket ui --listen 127.0.0.1:7070 --open=false`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			client, err := daemon.client()
			if err != nil {
				return err
			}
			defer client.Close()
			if err := client.Ready(cmd.Context()); errors.Is(err, querysock.ErrNoDaemon) {
				fmt.Fprintln(cmd.ErrOrStderr(), "The dashboard will wait, as there is", err)
			}
			return flags.serve(cmd.Context(), cmd, client)
		},
	}
	daemon = addDaemonFlags(cmd)
	cmd.Flags().StringVar(&flags.listen, "listen", defaultDashboard.listen, "loopback `address` of the dashboard; port 0 is any free one")
	cmd.Flags().BoolVar(&flags.open, "open", defaultDashboard.open, "open a browser, when run from a terminal on a desktop")
	return cmd
}

// serve prints the dashboard's URL, and returns when ctx ends.
func (f dashboardFlags) serve(ctx context.Context, cmd *cobra.Command, client *querysock.Client) error {
	url, serve, err := f.start(cmd, client)
	if err != nil {
		return err
	}
	fmt.Fprintln(cmd.OutOrStdout(), "Dashboard:", url)
	return serve(ctx)
}

// start listens. The caller must call serve, which answers until its context ends.
func (f dashboardFlags) start(cmd *cobra.Command, client *querysock.Client) (url string, serve func(context.Context) error, err error) {
	listener, err := ui.Listen(f.listen)
	if errors.Is(err, ui.ErrAddress) {
		return "", nil, usagef("--listen: %w", err)
	} else if err != nil {
		return "", nil, err
	}
	dashboard := ui.NewDashboard(client)
	if f.open && isTerminal(cmd.OutOrStdout()) {
		go openBrowser(dashboard.LaunchURL(listener.Addr()))
	}
	serve = func(ctx context.Context) error { return querysock.Serve(ctx, listener, dashboard) }
	return dashboard.URL(listener.Addr()), serve, nil
}

// openBrowser may fail in silence, since the URL is printed.
func openBrowser(url string) {
	switch {
	case runtime.GOOS == "darwin":
		_ = exec.Command("open", url).Run()
	case os.Getenv("DISPLAY") != "" || os.Getenv("WAYLAND_DISPLAY") != "": // or a text browser would take the terminal
		_ = exec.Command("xdg-open", url).Run()
	}
}
