package tests

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/thicket-graph/thicket/internal/kafkatest"
	"github.com/thicket-graph/thicket/querysock"
)

func TestFleetSpreadsGraphsAndAnyMemberAnswersForAll(t *testing.T) {
	t.Parallel()
	f := newFleet(t, kafkatest.Fake(t), 3, 3000)
	f.grow(1)
	f.plant()
	f.awaitPages()
	f.grow(2)
	f.checkWhole()
	for _, m := range f.members {
		holds := m.status().Fleet.Holds
		eventually(t, "a member has only the stores that it needs", func() bool {
			stores, _ := os.ReadDir(filepath.Join(m.data, "graphs"))
			return len(holds) == 2 && slices.EqualFunc(stores, holds, func(store os.DirEntry, graph string) bool { return store.Name() == graph })
		})
		if m.metric(`thicket_fleet_members{fleet="`+f.topic.Name+`"}`) != 3 || m.metric(`thicket_edges{graph="`+holds[0]+`"}`) == 0 {
			t.Errorf("the metrics are %s", m.metrics())
		}
	}

	// The member that is asked does not hold the graph.
	ring := f.planted[0]
	far := f.members[slices.IndexFunc(f.members, func(m *member) bool { return !slices.Contains(m.status().Fleet.Holds, "0") })]
	remote, err := querysock.NewURLClient(far.url, writerToken, nil)
	must(t, err)
	defer remote.Close()
	receipt, err := remote.Judge(t.Context(), querysock.VerdictRequest{Case: f.openings()[ring][0], Verdict: querysock.Fraud})
	if err != nil || receipt.By != "Ann" || receipt.Labelled.Size != 60 {
		t.Fatalf("receipt = %+v, %v", receipt, err)
	}
	for _, m := range f.members {
		eventually(t, "the verdict reaches every holder", func() bool {
			return strings.Contains(string(m.ask("risk?graph=0&vertex="+ring+"-s1")), `"label":"fraud"`)
		})
	}
	forgotten, err := remote.Forget(t.Context(), ring+"-s39")
	if err != nil || !forgotten.InGraph || forgotten.Cases != 1 {
		t.Errorf("forgotten = %+v, %v", forgotten, err)
	}
	for _, m := range f.members {
		for _, query := range []string{"xycore?graph=0&x=1&y=1&limit=0", "cases?limit=0", "alerts"} {
			if answer := string(m.ask(query)); strings.Contains(answer, ring+"-s39") || !strings.Contains(answer, ring+"-s38") {
				t.Errorf("%s of %s is %.200s", query, m.url, answer)
			}
		}
	}
	if _, stderr, status := thicket(t, "", "query", "densest", "--socket", far.socket); status != 2 || !strings.Contains(stderr, "graph: name one") {
		t.Errorf("with no graph: status %d, %s", status, stderr)
	}

	alone := newServer(t, reading(f.topic, append(graphFlags, "--partitions", "0")...)...)
	mustRun(t, "", binary(t), "backup", alone.data, "--socket", f.leaderOf(0).socket, "--graph", "0")
	checkVerifies(t, "--data", alone.data)
	alone.start()
	if cases := string(alone.ask("cases?verdict=fraud")); !strings.Contains(cases, receipt.Case) {
		t.Errorf("a backup has the cases %s", cases)
	}

	odd := f.newMember("--window", "1h")
	odd.launch()
	if status := odd.waitExit(); status != 1 || !strings.Contains(odd.log(), `--window is "1h0m0s" here and "277h46m40s" in the fleet`) {
		t.Errorf("with another window: status %d", status)
	}
}

// The faults, each of which returns what undoes it.
var memberFaults = map[string]func(*member) (undo func()){
	"stop": func(m *member) func() { m.stop(); return m.launch },
	"kill": func(m *member) func() { m.kill(); return m.launch },
	"cut":  func(m *member) func() { return m.detour.Cut() },
	"freeze": func(m *member) func() {
		m.signal(syscall.SIGSTOP)
		return func() { m.signal(syscall.SIGCONT) }
	},
}

// failOver stages a fault of a leader just as it is raising alerts, and returns how long the next ones took.
func (f *fleet) failOver(fault string) time.Duration {
	f.t.Helper()
	leader := f.leaderOf(0)
	f.plant()
	began := time.Now()
	undo := memberFaults[fault](leader)
	f.plant()
	f.awaitPages()
	took := time.Since(began)
	undo()
	f.plant()
	f.awaitSettled()
	return took
}

func TestFleetOutlivesAFrozenLeaderAndAStopOfAll(t *testing.T) {
	t.Parallel()
	f := newFleet(t, kafkatest.Fake(t), 1, 3000)
	f.grow(2)
	f.failOver("freeze")
	f.awaitPages()
	for _, m := range f.members {
		m.stop()
	}
	f.plant()
	f.members = nil // with none of their stores
	f.grow(2)
	f.checkWhole()
}

func TestFleetOnThreeBrokersLosesAndDoublesNoRing(t *testing.T) {
	t.Parallel()
	cluster := kafkatest.ApacheCluster(t, 3)
	cluster.Start()
	f := newFleet(t, &cluster.Broker, 2, 3000)
	f.grow(3)
	for _, fault := range []string{"kill", "freeze", "cut"} {
		t.Logf("%s: alerting again after %.1f s", fault, f.failOver(fault).Seconds())
	}

	coordinator := f.topic.Coordinator(f.topic.Name)
	f.plant()
	cluster.Kill(coordinator)
	f.plant()
	f.awaitPages()
	cluster.Start(coordinator)
	f.awaitSettled()

	for _, m := range f.members {
		f.plant()
		m.stop()
		f.plant()
		m.launch()
		f.awaitSettled()
	}
	f.checkWhole()
}

// BenchmarkFailover times a leader's fault until the webhook has heard of a ring that was planted just after it.
func BenchmarkFailover(b *testing.B) {
	f := newFleet(b, kafkatest.Apache(b), 1, 20_000)
	f.grow(3)
	for _, fault := range []string{"stop", "kill", "freeze", "cut"} {
		var took []time.Duration
		for range 3 {
			took = append(took, f.failOver(fault))
		}
		b.ReportMetric(slices.Max(took).Seconds(), fault+"-s")
	}
	f.checkWhole()
}

// BenchmarkFleet gives 24 graphs to new fleets of one to four members, and reports the means of a member.
func BenchmarkFleet(b *testing.B) {
	const graphs, edges = 24, 40_000
	for _, copies := range []string{"1", "2"} {
		for members := 1; members <= 4; members++ {
			b.Run(fmt.Sprintf("copies=%s/members=%d", copies, members), func(b *testing.B) {
				f := newFleet(b, kafkatest.Apache(b), graphs, 5000, "--copies", copies)
				f.grow(members)
				mean := func(figure func(*member) float64) (sum float64) {
					for _, m := range f.members {
						sum += figure(m) / float64(members)
					}
					return sum
				}
				seconds := func(m *member) float64 { return m.metric("process_cpu_seconds_total") }
				before := mean(seconds)
				for range edges/5000 - 1 {
					for graph, site := range f.sites {
						f.write(graph, site.follows(5000))
					}
				}
				for _, m := range f.members {
					m.await("it has applied all", func(s querysock.Status) bool { return int(s.Seq) == edges*len(s.Fleet.Holds) })
				}
				b.ReportMetric(mean(seconds)-before, "cpu-s")
				b.ReportMetric(mean(func(m *member) float64 { return m.memory(peakMemory) })/mebibyte, "peak-MiB")
				b.ReportMetric(0, "ns/op")
			})
		}
	}
}
