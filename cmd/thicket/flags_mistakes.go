package main

import (
	"fmt"
	"io"
	"maps"
	"net"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/thicket-graph/thicket/internal/termtext"
)

// warnOfMistakes speaks of settings that are allowed, and are very likely not what was meant.
func warnOfMistakes(cmd *cobra.Command, args []string) {
	for _, warning := range slices.Concat(repeatedFlags(cmd, args), unknownVariables(cmd.Root()), socketAsAddress(cmd)) {
		fmt.Fprintln(cmd.ErrOrStderr(), "thicket: warning:", termtext.Line(warning))
	}
}

// repeatedFlags names no value, since one may be a secret.
func repeatedFlags(cmd *cobra.Command, args []string) (warnings []string) {
	flags, counts := pflag.NewFlagSet("", pflag.ContinueOnError), map[string]int{}
	flags.SetNormalizeFunc(cmd.Flags().GetNormalizeFunc())
	flags.AddFlagSet(cmd.Flags())
	flags.SetOutput(io.Discard)
	_ = flags.ParseAll(args, func(f *pflag.Flag, _ string) error { // they have been parsed once already
		counts[f.Name]++
		if _, gathers := f.Value.(pflag.SliceValue); counts[f.Name] == 2 && !gathers && f.Annotations[repeatable] == nil {
			warnings = append(warnings, fmt.Sprintf("--%s is given more than once, and only the last counts", f.Name))
		}
		return nil
	})
	return warnings
}

// repeatable is the annotation of a flag whose values add up, where its type does not say so.
const repeatable = "repeatable"

// otherVariables are those that are no flag's.
var otherVariables = []string{
	passwordVariable, registryPasswordVariable, tokenVariable, webhookSecretVariable,
	"THICKET_VERSION",
}

// unknownVariables accepts those of every command, since a daemon and its clients share an environment.
func unknownVariables(root *cobra.Command) (warnings []string) {
	known := map[string]bool{}
	for _, name := range otherVariables {
		known[name] = true
	}
	for commands := root.Commands(); len(commands) > 0; commands = slices.Concat(commands[1:], commands[0].Commands()) {
		commands[0].Flags().VisitAll(func(f *pflag.Flag) { known[variableName(commands[0], f.Name)] = true })
	}
	for _, variable := range os.Environ() {
		name, value, _ := strings.Cut(variable, "=")
		if !strings.HasPrefix(name, "THICKET_") || known[name] || strings.HasPrefix(name, "THICKET_TEST_") || isServiceLink(name, value) {
			continue
		}
		warning := name + " is not one of Thicket's variables, and is ignored"
		if meant := nearest(name, slices.Sorted(maps.Keys(known))); meant != "" {
			warning += ": did you mean " + meant + "?"
		}
		warnings = append(warnings, warning)
	}
	return warnings
}

// isServiceLink knows the variables that Kubernetes sets for a service named thicket.
func isServiceLink(name, value string) bool {
	return strings.Contains(name, "_SERVICE_") || strings.Contains(name, "_PORT_") || strings.HasPrefix(value, "tcp://")
}

// nearest returns the word that name is a slip for, or "". It borrows cobra's search for a mistyped command.
func nearest(name string, words []string) string {
	choices := &cobra.Command{SuggestionsMinimumDistance: 2}
	for _, word := range words {
		choices.AddCommand(&cobra.Command{Use: word, Run: func(*cobra.Command, []string) {}})
	}
	return strings.Join(choices.SuggestionsFor(name), " or ")
}

func socketAsAddress(cmd *cobra.Command) []string {
	socket := cmd.Flags().Lookup("socket")
	if socket == nil {
		return nil
	}
	path := socket.Value.String()
	_, port, _ := net.SplitHostPort(path)
	_, notPort := strconv.ParseUint(port, 10, 16)
	if strings.Contains(path, "://") || notPort == nil && !strings.Contains(path, "/") {
		return []string{fmt.Sprintf("--socket takes the path of a file, and %q looks like a network address: over TCP, a daemon takes --listen and a client --url", path)}
	}
	return nil
}
