package main

import (
	"strings"
	"testing"
	"time"

	"github.com/spf13/cobra"

	"github.com/thicket-graph/thicket/maintain"
)

func TestDurations(t *testing.T) {
	for text, want := range map[string]time.Duration{
		"0": 0, "250ms": 250 * time.Millisecond, "90m": 90 * time.Minute, "10h": 10 * time.Hour,
		"30d": 30 * day, "2w": 14 * day, "1.5d": 36 * time.Hour, "1w1d10s": 8*day + 10*time.Second,
	} {
		if got, err := parseDuration(text); got != want || err != nil {
			t.Errorf("parseDuration(%q) = %v, %v; want %v", text, got, err, want)
		}
		if got, _ := parseDuration(formatDuration(want)); got != want {
			t.Errorf("%v prints as %q, which reads back as %v", want, formatDuration(want), got)
		}
	}
	for _, text := range []string{"", "30", "d", "-1d", "1y", "30 days", "999999w"} {
		if got, err := parseDuration(text); err == nil {
			t.Errorf("parseDuration(%q) = %v, want an error", text, got)
		}
	}
}

func parseEngineFlags(line string) (*cobra.Command, *engineFlags, error) {
	cmd := new(cobra.Command)
	flags := addEngineFlags(cmd)
	if err := cmd.ParseFlags(strings.Fields(line)); err != nil {
		return nil, nil, err
	}
	return cmd, flags, readEnvironment(cmd)
}

func TestCommandLineOverrulesVariables(t *testing.T) {
	t.Setenv("THICKET_WINDOW", "2w")
	t.Setenv("THICKET_INFLUENCE_FILE", "ranks.csv")
	cmd, flags, err := parseEngineFlags("--window 1h --indexes icp,forest")
	if err != nil {
		t.Fatal(err)
	}
	config, err := flags.config(cmd)
	if err != nil || config.Window != time.Hour || config.Influence != maintain.Given ||
		config.Indexes != maintain.ICP|maintain.Forest || flags.rings() {
		t.Errorf("config = %+v, %v", config, err)
	}
	if !given(cmd, "influence-file") || given(cmd, "influence") {
		t.Error("only flags that were set count as given")
	}
}

func TestFlagsOfSeveralMeaningsHaveAVariableEach(t *testing.T) {
	for name, value := range map[string]string{
		"THICKET_FROM": "latest", "THICKET_QUERY_FROM": "2024-01-01", "THICKET_UI_LISTEN": "127.0.0.1:8080",
	} {
		t.Setenv(name, value)
	}
	for _, c := range []struct{ command, flag, want string }{
		{"serve", "from", "latest"},
		{"query densest", "from", "2024-01-01"},
		{"replay", "from", ""},
		{"send", "from", ""},
		{"ui", "listen", "127.0.0.1:8080"},
		{"replay", "listen", ""},
	} {
		cmd, _, err := newRootCommand().Find(strings.Fields(c.command))
		if err == nil {
			err = readEnvironment(cmd)
		}
		if err != nil {
			t.Fatal(err)
		}
		if got := cmd.Flag(c.flag).Value.String(); got != c.want {
			t.Errorf("%s has --%s %q, want %q", c.command, c.flag, got, c.want)
		}
	}
}

func TestBadVariableIsNamed(t *testing.T) {
	t.Setenv("THICKET_REPEATS", "first")
	if _, _, err := parseEngineFlags(""); err == nil || !strings.Contains(err.Error(), "THICKET_REPEATS") {
		t.Errorf("error = %v", err)
	}
}
