package main

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
)

// buildThicket returns the path of the real binary, built from this checkout.
func (b *bench) buildThicket(ctx context.Context) (string, error) {
	binary := filepath.Join(b.scratch, "thicket")
	_, err := output(exec.CommandContext(ctx, "go", "build", "-o", binary, "github.com/thicket-graph/thicket/cmd/thicket"))
	return binary, err
}

// thicket prepares a command that the user's own THICKET_ variables do not reach.
func thicket(ctx context.Context, binary string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, binary, args...)
	cmd.Env = slices.DeleteFunc(os.Environ(), func(variable string) bool { return strings.HasPrefix(variable, "THICKET_") })
	return cmd
}

// output runs a command, and if it fails gives what it said.
func output(cmd *exec.Cmd) ([]byte, error) {
	var stderr bytes.Buffer
	cmd.Stderr = &stderr
	stdout, err := cmd.Output()
	if err != nil {
		return nil, fmt.Errorf("%s: %w: %s", filepath.Base(cmd.Path), err, bytes.TrimSpace(stderr.Bytes()))
	}
	return stdout, nil
}
