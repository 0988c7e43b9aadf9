package daemon

import (
	"fmt"
	"sync"
	"testing"
	"time"

	"go.uber.org/zap"
	"go.uber.org/zap/zaptest/observer"

	"github.com/thicket-graph/thicket/internal/kafkatest"
	"github.com/thicket-graph/thicket/maintain"
	"github.com/thicket-graph/thicket/querysock"
)

func TestBacklogStopsNearMaxEdges(t *testing.T) {
	topic, config := kafkatest.Fake(t).NewTopic(t, 1), newConfig(t)
	config.Kafka, config.MaxEdges = consumerOf(topic), 10_000
	topic.Write(0, block("ring", 20, 2500, 100)...)
	r := start(t, config)
	eventually(t, "the graph is full", func() bool { return r.status().Edges >= config.MaxEdges })
	if edges := r.status().Edges; edges > config.MaxEdges+2*4096 {
		t.Errorf("the graph went on to %d edges", edges)
	}
}

// sparse returns so many updates that each join two new vertices.
func sparse(name string, count int, seconds int64) (lines []string) {
	for i := range count {
		lines = append(lines, add(fmt.Sprint(name, "a", i), fmt.Sprint(name, "b", i), seconds))
	}
	return lines
}

func TestABacklogIsIndexedInOneBuildWhileAnswersStandStill(t *testing.T) {
	const backlog = 40_000
	topic, config := kafkatest.Fake(t).NewTopic(t, 1), newConfig(t)
	config.Kafka, config.DetectRings = consumerOf(topic), false
	// The stopwatch is read by the builds, and this one holds them up once the backlog is being read.
	client := querysock.NewClient(config.Socket)
	defer client.Close()
	building, gate := make(chan struct{}, 1), make(chan struct{})
	config.Engine.Stopwatch = func() time.Duration {
		if status, _ := client.Status(t.Context()); status.CatchUp != nil {
			signal(building)
			<-gate
		}
		time.Sleep(time.Millisecond) // so that no machine is quick enough to do without a build
		return 0
	}
	topic.Write(0, sparse("new", backlog, 200)...)
	r := start(t, config)
	release := sync.OnceFunc(func() { close(gate) })
	defer release()
	eventually(t, "a build has begun", func() bool { return len(building) > 0 })

	status := r.status()
	core, err := r.Densest(t.Context(), querysock.DensestQuery{})
	must(t, err)
	if c := status.CatchUp; c.Stage != "building" || c.Seq != backlog || !status.Ready || status.Partitions[0].Lag == 0 {
		t.Errorf("status %+v with %+v", status, c)
	}
	if core.Seq != status.Seq || core.Seq > backlog/2 || core.Edges != int(core.Seq) {
		t.Errorf("the core has %d edges at seq %d, and status is at %d", core.Edges, core.Seq, status.Seq)
	}
	eventually(t, "the backlog is stored during the build", func() bool { return r.status().CheckpointSeq == backlog })
	release()
	eventually(t, "all is indexed", func() bool { return r.status().CatchUp == nil })
	if status := r.status(); status.Edges != backlog || status.InfluenceSeq != status.Seq || status.Partitions[0].Lag != 0 {
		t.Errorf("status %+v", status)
	}
}

func TestPaceChoosesTheQuickerWay(t *testing.T) {
	var p pace
	p.noteBuild(1_000_000, 2*time.Second)
	for range 20 {
		p.noteSlice(100, 5*time.Millisecond)
	}
	if n := p.slice(); n < 90 || n > 110 {
		t.Errorf("a slice of %d updates at 50 µs each", n)
	}
	if p.worthBuilding(20_000, 1_000_000) || !p.worthBuilding(200_000, 1_000_000) {
		t.Error("a second's backlog is worth a build, or one of ten seconds is not")
	}
	// Each member that leaves a clique costs about a build.
	p.noteSlice(leastSlice, 2*time.Second)
	if !p.worthBuilding(2000, 250_000) || p.slice() != leastSlice {
		t.Error("a slice that cost a whole build has not taught it")
	}
}

func TestOneSlowSliceDoesNotBringOnALongBuild(t *testing.T) {
	var p pace
	p.noteBuild(50_000_000, 200*time.Second)
	for range 1000 {
		p.noteSlice(40, 10*time.Millisecond)
	}
	p.noteSlice(leastSlice, 5*time.Second)
	if p.worthBuilding(30_000, 50_000_000) {
		t.Errorf("30,000 updates are expected to take %s", p.inPlace(30_000))
	}
}

func TestUpdatesStopBeforeMemoryRunsOut(t *testing.T) {
	config := newConfig(t)
	config.MaxMemory = 16 << 30
	core, logs := observer.New(zap.WarnLevel)
	config.Log = zap.New(core)
	if limit := start(t, config).status().EdgeLimit; limit < 20e6 || limit > 80e6 {
		t.Errorf("16 GiB are said to hold %d edges", limit)
	}

	engine, err := maintain.New(maintain.Config{})
	must(t, err)
	w := newWriter(writerEnv{engine: engine, log: config.Log, maxEdges: DefaultMaxEdges, maxMemory: 16 << 30}, progress{})
	w.room.forGraph = 10 << 20
	for i := 0; w.status().full == nil; i++ {
		must(t, engine.Apply([]maintain.Update{{Src: fmt.Sprint("a", i), Dst: fmt.Sprint("b", i)}}))
		w.checkRoom()
	}
	checkRefused(t, w.status().full, querysock.CodeUnready, "--max-memory")
	if need := graphBytes(engine.State()); need < 9<<20 || need > 14<<20 || logs.FilterMessageSnippet("nearing what memory holds").Len() != 1 {
		t.Errorf("it stopped at %.0f bytes, with the log %v", need, logs.All())
	}
}
