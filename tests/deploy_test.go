package tests

import (
	"encoding/json"
	"net/http"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/compose-spec/compose-go/v2/loader"
	"github.com/compose-spec/compose-go/v2/types"

	"github.com/thicket-graph/thicket/internal/kafkatest"
	"github.com/thicket-graph/thicket/querysock"
)

// tool returns the path of an outside program, or skips the test.
func tool(t testing.TB, name string) string {
	t.Helper()
	path, err := exec.LookPath(name)
	if err != nil {
		t.Skipf("needs %s", name)
	}
	return path
}

func mustRun(t testing.TB, stdin, program string, args ...string) string {
	t.Helper()
	var stderr strings.Builder
	cmd := command(program, args...)
	cmd.Stdin, cmd.Stderr = strings.NewReader(stdin), &stderr
	stdout, err := cmd.Output()
	if err != nil {
		t.Fatalf("%s %q: %v\n%s%s", filepath.Base(program), args, err, stdout, &stderr)
	}
	return string(stdout)
}

// inBackground runs a command and its children until the test ends.
func inBackground(t *testing.T, cmd *exec.Cmd) {
	var output strings.Builder
	cmd.Stdout, cmd.Stderr, cmd.SysProcAttr = &output, &output, &syscall.SysProcAttr{Setpgid: true}
	must(t, cmd.Start())
	t.Cleanup(func() {
		_ = syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) // it may have exited
		_ = cmd.Wait()
		if t.Failed() {
			t.Logf("%s:\n%s", cmd, &output)
		}
	})
}

func deployFile(t *testing.T, path string) string {
	text, err := os.ReadFile(filepath.Join("..", path))
	must(t, err)
	return string(text)
}

// loadCompose validates the Compose file with the loader of docker compose.
func loadCompose(t *testing.T) *types.Project {
	checkout, err := filepath.Abs("..")
	must(t, err)
	project, err := loader.LoadWithContext(t.Context(), types.ConfigDetails{
		WorkingDir: checkout, ConfigFiles: types.ToConfigFiles([]string{filepath.Join(checkout, "docker-compose.yml")}), Environment: types.Mapping{},
	}, loader.WithProfiles([]string{"*"}))
	must(t, err)
	return project
}

func TestComposeServicesAreCheckedAndStayOnLoopback(t *testing.T) {
	t.Parallel()
	for name, service := range loadCompose(t).Services {
		if name != "feeder" && (service.HealthCheck == nil || len(service.HealthCheck.Test) == 0) {
			t.Errorf("%s has no health check", name)
		}
		for _, port := range service.Ports {
			if port.HostIP != "127.0.0.1" {
				t.Errorf("%s publishes port %s on %q", name, port.Published, port.HostIP)
			}
		}
		for _, volume := range service.Volumes {
			if _, err := os.Stat(volume.Source); volume.Type == types.VolumeTypeBind && err != nil {
				t.Errorf("%s: %v", name, err)
			}
		}
	}
}

// composePipeline runs the Compose file's daemon and feeder as plain processes. It returns the daemon and its metrics address.
func composePipeline(t *testing.T) (*server, string) {
	services, broker, metrics := loadCompose(t).Services, kafkatest.Fake(t), loopback(unusedPort())
	localized := func(command []string) []string {
		return strings.Fields(strings.ReplaceAll(strings.Join(command, " "), "kafka:19092", broker.Address))
	}
	feeder := command("sh", append([]string{"../deploy/feed.sh"}, localized(services["feeder"].Command)...)...)
	feeder.Env = append(feeder.Env, "PATH="+filepath.Dir(binary(t))+":"+os.Getenv("PATH"))
	inBackground(t, feeder)

	s := serve(t, append(localized(services["thicket"].Command[1:]), "--metrics", metrics)...)
	s.await("two seconds of the feed have come", func(status querysock.Status) bool { return status.Seq >= 200 && status.Edges > 0 })
	return s, metrics
}

func TestComposeCommandsRun(t *testing.T) {
	t.Parallel()
	s, _ := composePipeline(t)
	composeMember(t, s)
	if s.status().Skipped.Rejected > 0 {
		t.Errorf("the feeder's records are rejected: %s", s.ask("rejected"))
	}
}

// composeMember runs one member of the Compose file's fleet beside its daemon, and returns its metrics address.
func composeMember(t *testing.T, beside *server) string {
	metrics, brokers := loopback(unusedPort()), beside.flags[slices.IndexFunc(beside.flags, func(flag string) bool { return strings.HasPrefix(flag, "--brokers=") })]
	local := strings.NewReplacer("--brokers=kafka:19092", brokers, ":7070", loopback(unusedPort()), "/etc/thicket", "../deploy")
	serve(t, append(strings.Fields(local.Replace(strings.Join(loadCompose(t).Services["member-1"].Command[1:], " "))), "--metrics", metrics)...)
	return metrics
}

func TestAlertRules(t *testing.T) {
	t.Parallel()
	promtool := tool(t, "promtool")
	mustRun(t, "", promtool, "check", "config", "../deploy/prometheus/prometheus.yml")
	mustRun(t, "", promtool, "test", "rules", "../deploy/prometheus/alerts_test.yml")
}

func TestPrometheusHasWhatTheRulesAndTheDashboardAskFor(t *testing.T) {
	t.Parallel()
	program, promtool := tool(t, "prometheus"), tool(t, "promtool")
	s, metrics := composePipeline(t)
	mustRun(t, s.metrics(), promtool, "check", "metrics")

	member := composeMember(t, s)

	folder, address := t.TempDir(), loopback(unusedPort())
	rules, dashboard := deployFile(t, "deploy/prometheus/alerts.yml"), deployFile(t, "deploy/grafana/thicket.json")
	config := strings.NewReplacer("thicket:9464", metrics, "member-1:9464, member-2:9464, member-3:9464", member, "5s", "1s").Replace(deployFile(t, "deploy/prometheus/prometheus.yml"))
	must(t, os.WriteFile(filepath.Join(folder, "prometheus.yml"), []byte(config), 0o600))
	must(t, os.WriteFile(filepath.Join(folder, "alerts.yml"), []byte(rules), 0o600))
	inBackground(t, command(program, "--config.file", filepath.Join(folder, "prometheus.yml"),
		"--storage.tsdb.path", filepath.Join(folder, "data"), "--web.listen-address", address))

	awaitSeries := func(query string) {
		t.Helper()
		eventually(t, "Prometheus has "+query, func() bool {
			response, err := http.PostForm("http://"+address+"/api/v1/query", url.Values{"query": {query}})
			if err != nil {
				return false
			}
			defer response.Body.Close()
			var answer struct{ Data struct{ Result []any } }
			return json.NewDecoder(response.Body).Decode(&answer) == nil && len(answer.Data.Result) > 0
		})
	}
	for _, selector := range regexp.MustCompile(`thicket_\w+(\{\w+="\w+"\})?`).FindAllString(rules, -1) {
		awaitSeries(selector)
	}
	variables := strings.NewReplacer("$instance", metrics, "$__rate_interval", "1m", "> 0", ">= 0")
	for _, match := range regexp.MustCompile(`"expr": (".*?[^\\]")`).FindAllStringSubmatch(dashboard, -1) {
		var query string
		must(t, json.Unmarshal([]byte(match[1]), &query))
		awaitSeries(variables.Replace(query))
	}

	s.kill()
	awaitSeries(`ALERTS{alertname="ThicketDown"}`)
}

func TestSystemdUnit(t *testing.T) {
	t.Parallel()
	analyze, unit := tool(t, "systemd-analyze"), filepath.Join(t.TempDir(), "thicket.service")
	text := strings.ReplaceAll(deployFile(t, "deploy/thicket.service"), "/usr/local/bin/thicket", binary(t))
	must(t, os.WriteFile(unit, []byte(text), 0o644))

	// A misspelled setting is only a warning.
	if output, err := command(analyze, "verify", "--man=no", unit).CombinedOutput(); err != nil || strings.Contains(string(output), "thicket.service") {
		t.Errorf("%v: %s", err, output)
	}
	mustRun(t, "", analyze, "security", "--offline=true", "--threshold=20", unit) // an exposure of 2.0, out of 10
}
