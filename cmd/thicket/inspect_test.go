package main

import (
	"strings"
	"testing"
)

func TestInspectSuggestsFlagsThatWork(t *testing.T) {
	const events = `{"type":"star","actor":{"id":1,"login":"a\u001b"},"repo":{"name":"b"},"created_at":"2023-11-14T22:13:20Z"}
{"type":"fork","actor":{"id":2,"login":"c"},"repo":{"name":"b"},"created_at":"2023-11-14T22:13:21Z"}
`
	const columns = "src=actor.login,dst=repo.name"
	for _, c := range []struct {
		flags    []string
		status   int
		mentions []string
	}{
		{nil, exitFailed, []string{"--columns " + columns, "0 read, 0 left out, 2 rejected"}},
		{[]string{"--columns", columns}, 0, []string{`add "a\x1b" -> b at 2023-11-14T22:13:20Z, weight 1`, "time=created_at", `--where 'type in ["fork", "star"]'`}},
		{[]string{"--columns", columns, "--where", `type == "fork"`}, 0, []string{"  left out\nline 2", "1 read, 1 left out"}},
		{[]string{"--columns", columns, "-n", "1", "--json"}, 0, []string{`"updates":[{"src":"a\u001b","dst":"b","time":1700000000}]}` + "\n"}},
	} {
		stdout, stderr, status := thicket(t, events, append([]string{"inspect", "-"}, c.flags...)...)
		for _, mention := range c.mentions {
			if status != c.status || !strings.Contains(stdout, mention) {
				t.Errorf("%q: status %d, and no %q in\n%s%s", c.flags, status, mention, stdout, stderr)
			}
		}
	}
}
