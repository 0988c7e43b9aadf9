package tests

import (
	"encoding/json"
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"testing"

	"github.com/thicket-graph/thicket/querysock"
)

func TestAlertmanagerFiresForACaseUntilItClosesOrIsJudged(t *testing.T) {
	t.Parallel()
	program, err := exec.LookPath("alertmanager")
	if err != nil {
		program = tool(t, "prometheus-alertmanager") // Debian's name for it
	}
	folder, address := t.TempDir(), loopback(unusedPort())
	config := filepath.Join(folder, "config.yml")
	must(t, os.WriteFile(config, []byte("route: {receiver: nobody}\nreceivers: [{name: nobody}]\n"), 0o600))
	awaitFiring := func(want ...string) {
		t.Helper()
		slices.Sort(want)
		eventually(t, fmt.Sprint("Alertmanager has ", want), func() bool {
			reply, err := http.Get("http://" + address + "/api/v2/alerts")
			if err != nil {
				return false
			}
			defer reply.Body.Close()
			var alerts []struct {
				Labels       map[string]string
				GeneratorURL string
			}
			must(t, json.NewDecoder(reply.Body).Decode(&alerts))
			var firing []string
			for _, a := range alerts {
				if id := a.Labels["case"]; a.Labels["alertname"] == "ThicketRing" && a.GeneratorURL == "https://thicket.example/#case?id="+id {
					firing = append(firing, id)
				}
			}
			slices.Sort(firing)
			return slices.Equal(firing, want) && len(alerts) == len(want)
		})
	}

	// It is down when the rings open.
	s, site := serve(t, "--window", "10000s", "--alertmanager", "http://"+address, "--advertise", "https://thicket.example"), newSite(5000)
	s.postAll(site.follows(5000), site.ring("a"), site.ring("b"))
	eventually(t, "both rings open", func() bool { return len(s.alertsAbout("a")) > 0 && len(s.alertsAbout("b")) > 0 })
	a, b := s.alertsAbout("a")[0].Ring.ID, s.alertsAbout("b")[0].Ring.ID
	inBackground(t, command(program, "--config.file", config, "--storage.path", folder, "--web.listen-address", address, "--cluster.listen-address", ""))
	awaitFiring(a, b)
	eventually(t, "nothing is undelivered", func() bool { return s.metric("thicket_alerts_undelivered") == 0 })

	_, err = s.client.Judge(t.Context(), querysock.VerdictRequest{Case: a, Verdict: querysock.Legit})
	must(t, err)
	awaitFiring(b)
	s.post(fmt.Sprintf(`{"op":"tick","time":%d}`, siteEpoch+20_000))
	awaitFiring()
}
