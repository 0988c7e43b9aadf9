package main

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// readEnvironment gives each flag that is not on the command line its THICKET_* variable.
// Such a flag does not count as Changed, so the command line can overrule it with another flag.
func readEnvironment(cmd *cobra.Command) (err error) {
	cmd.Flags().VisitAll(func(f *pflag.Flag) {
		name := variableName(cmd, f.Name)
		value := os.Getenv(name)
		if err != nil || f.Changed || value == "" || f.Annotations[cobra.FlagSetByCobraAnnotation] != nil {
			return
		}
		if err = f.Value.Set(value); err != nil {
			err = fmt.Errorf("%s: %w", name, err)
		}
	})
	return err
}

// variableName puts the command in the name of a flag that means one thing here and another there. Otherwise
// the daemon's THICKET_FROM, its start in Kafka, would hide rows and alerts from a client in the same environment.
func variableName(cmd *cobra.Command, flag string) string {
	if path := strings.Fields(cmd.CommandPath()); (flag == "from" || flag == "listen") && path[1] != "serve" {
		flag = path[1] + "-" + flag
	}
	return "THICKET_" + strings.ToUpper(strings.ReplaceAll(flag, "-", "_"))
}

// given reports whether a flag was set, on the command line or by its variable.
func given(cmd *cobra.Command, flag string) bool {
	return cmd.Flags().Changed(flag) || os.Getenv(variableName(cmd, flag)) != ""
}

func addSocketFlag(cmd *cobra.Command, path *string) {
	cmd.Flags().StringVar(path, "socket", defaultSocket(), "`path` of the daemon's Unix socket")
}

func addDataFlag(cmd *cobra.Command, folder *string) {
	cmd.Flags().StringVar(folder, "data", filepath.Join(stateFolder(), "store"), "the store's `folder`")
	_ = cmd.MarkFlagDirname("data") // fails only for an unknown flag
}

// defaultSocket ignores XDG_RUNTIME_DIR, which cron, sudo and a login shell disagree about.
func defaultSocket() string {
	return filepath.Join(stateFolder(), "thicket.sock")
}

// stateFolder is where this user's daemon keeps its files, unless told otherwise.
func stateFolder() string {
	if state := os.Getenv("XDG_STATE_HOME"); filepath.IsAbs(state) {
		return filepath.Join(state, "thicket")
	}
	if home, err := os.UserHomeDir(); err == nil {
		return filepath.Join(home, ".local", "state", "thicket")
	}
	return ".thicket"
}

// addChoiceFlag adds a flag that takes one of a few words. The first is its default.
func addChoiceFlag(cmd *cobra.Command, word *string, name, usage string, words ...string) {
	*word = words[0]
	cmd.Flags().Var(choiceValue{word, words}, name, usage)
	completeWith(cmd, name, words)
}

func completeWith(cmd *cobra.Command, flag string, words []string) {
	// This fails only for an unknown flag.
	_ = cmd.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(words, cobra.ShellCompDirectiveNoFileComp))
}

type choiceValue struct {
	word  *string
	words []string
}

func (c choiceValue) String() string { return *c.word }
func (c choiceValue) Type() string   { return strings.Join(c.words, "|") }

func (c choiceValue) Set(word string) error {
	if !slices.Contains(c.words, word) {
		return fmt.Errorf("%s is not one of %s", strconv.Quote(word), strings.Join(c.words, ", "))
	}
	*c.word = word
	return nil
}
