package main

import (
	"strings"
	"testing"

	"github.com/spf13/cobra"
)

// thicket runs a command line in process.
func thicket(t *testing.T, stdin string, args ...string) (stdout, stderr string, status int) {
	t.Helper()
	var out, errs strings.Builder
	status = run(t.Context(), args, strings.NewReader(stdin), &out, &errs)
	return out.String(), errs.String(), status
}

func TestEveryCommandHasAnExample(t *testing.T) {
	var check func(*cobra.Command)
	check = func(cmd *cobra.Command) {
		if cmd.Short == "" || !strings.Contains(cmd.Example, cmd.CommandPath()) {
			t.Errorf("%q lacks a summary or an example of itself", cmd.CommandPath())
		}
		for _, sub := range cmd.Commands() {
			check(sub)
		}
	}
	check(newRootCommand())
}

func TestWrongUsageExitsWithTwo(t *testing.T) {
	for _, line := range []string{"serv", "--nope", "version extra", "version --nope", "completion", "completion csh"} {
		stdout, stderr, status := thicket(t, "", strings.Fields(line)...)
		if status != exitUsage || stdout != "" || !strings.Contains(stderr, "--help") {
			t.Errorf("thicket %s: status %d, stdout %q, stderr %q", line, status, stdout, stderr)
		}
	}
}

func TestVersionAndCompletion(t *testing.T) {
	t.Setenv("THICKET_VERSION", "v1.2.3") // scripts use this name for other things
	for _, line := range []string{"", "version", "--version", "completion bash", "completion zsh", "completion fish"} {
		stdout, stderr, status := thicket(t, "", strings.Fields(line)...)
		if status != exitDone || !strings.Contains(stdout, "thicket") {
			t.Errorf("thicket %s: status %d, stdout %q, stderr %q", line, status, stdout, stderr)
		}
	}
}
