package main

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/thicket-graph/thicket/internal/termtext"
	"github.com/thicket-graph/thicket/querysock"
)

const tokenVariable = "THICKET_TOKEN"

// daemonFlags say how a command reaches a daemon.
type daemonFlags struct {
	cmd                               *cobra.Command
	socket, url, tokenFile, ca, graph string
}

func addDaemonFlags(cmd *cobra.Command) *daemonFlags {
	f, flags := &daemonFlags{cmd: cmd}, cmd.Flags()
	addSocketFlag(cmd, &f.socket)
	flags.StringVar(&f.url, "url", "", "reach the daemon at this `URL`, with the token in THICKET_TOKEN, and not by its socket")
	flags.StringVar(&f.tokenFile, "token-file", "", "`file` with the token for --url")
	flags.StringVar(&f.ca, "url-ca", "", "`file` of the authorities to trust for --url (default the system's)")
	flags.StringVar(&f.graph, "graph", "", "the `name` of the graph, in a fleet that has several")
	cmd.MarkFlagsMutuallyExclusive("socket", "url")
	return f
}

// named reports whether the command line itself names a daemon.
func (f *daemonFlags) named() bool {
	return f.cmd.Flags().Changed("socket") || f.cmd.Flags().Changed("url")
}

func (f *daemonFlags) overTCP() bool { return f.url != "" && !f.cmd.Flags().Changed("socket") }

// address is the daemon's socket or URL, for messages.
func (f *daemonFlags) address() string {
	if f.overTCP() {
		return f.url
	}
	return f.socket
}

func (f *daemonFlags) client() (*querysock.Client, error) {
	if !f.overTCP() {
		return querysock.NewClient(f.socket).Graph(f.graph), nil
	}
	token, err := readSecret("token-file", f.tokenFile, tokenVariable)
	if err != nil {
		return nil, err
	}
	authorities, err := readAuthorities("url-ca", f.ca)
	if err != nil {
		return nil, err
	}
	client, err := querysock.NewURLClient(f.url, token, &tls.Config{RootCAs: authorities})
	if err != nil {
		return nil, usagef("--url: %w", err)
	}
	return client.Graph(f.graph), nil
}

// readSecret takes it from the file that a flag names, or else from a variable. On a command line, ps would show it.
func readSecret(flag, path, variable string) (string, error) {
	if path == "" {
		return os.Getenv(variable), nil
	}
	content, err := os.ReadFile(path)
	if err != nil {
		return "", fmt.Errorf("--%s: %w", flag, err)
	}
	return strings.TrimRight(string(withoutBOM(content)), "\r\n"), nil
}

// readAuthorities returns nil, which stands for the system's, if there is no path.
func readAuthorities(flag, path string) (*x509.CertPool, error) {
	if path == "" {
		return nil, nil
	}
	content, err := os.ReadFile(path)
	if err != nil {
		return nil, fmt.Errorf("--%s: %w", flag, err)
	}
	authorities := x509.NewCertPool()
	if !authorities.AppendCertsFromPEM(withoutBOM(content)) {
		return nil, fmt.Errorf("--%s: %s holds no PEM certificate", flag, path)
	}
	return authorities, nil
}

// tellDaemon makes cmd one call to a daemon, which prints a line for people or the answer as JSON.
func tellDaemon(cmd *cobra.Command, call func(context.Context, *querysock.Client, []string) (answer any, line string, err error)) {
	daemon := addDaemonFlags(cmd)
	asJSON := cmd.Flags().Bool("json", false, "print the outcome as JSON")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		client, err := daemon.client()
		if err != nil {
			return err
		}
		defer client.Close()
		answer, line, err := call(cmd.Context(), client, args)
		if err != nil {
			return errors.New(termtext.Line(plainInterrupt(err).Error()))
		}
		if *asJSON {
			text, _ := json.Marshal(answer) // it was decoded from JSON
			line = string(termtext.JSON(text))
		}
		_, err = fmt.Fprintln(cmd.OutOrStdout(), line)
		return err
	}
}
