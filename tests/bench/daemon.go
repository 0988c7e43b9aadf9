package main

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/thicket-graph/thicket/ingest"
	"github.com/thicket-graph/thicket/querysock"
	"github.com/thicket-graph/thicket/tests/bench/internal/report"
	"github.com/thicket-graph/thicket/tests/bench/internal/stream"
)

const (
	liveRate   = 2000 // updates a second
	livePeriod = 20 * time.Millisecond
	ringPrefix = "ring-"
)

// journey is one daemon with default settings, from an empty store to a restart.
type journey struct {
	server   server
	site     *stream.Site
	producer *ingest.Producer
	sent     uint64

	edges, vertices             int
	catchUp, slowestQuery       time.Duration
	visible                     summary
	ringToAlert, restart        time.Duration // ringToAlert is 0 if there was none
	peak, peakWithRefresh, disk int
	backlog                     int
}

func (b *bench) daemon(ctx context.Context) error {
	if _, err := peakMemory(os.Getpid()); err != nil || b.broker == "" {
		return skipped{errors.New("it needs Linux's /proc, and -broker")}
	}
	binary, err := b.buildThicket(ctx)
	if err != nil {
		return err
	}
	var journeys []*journey
	for _, millions := range b.millions {
		size := b.scaled(millions * 1_000_000)
		if !b.begin(fmt.Sprintf("site, %dM", millions)) {
			continue
		}
		topic, store := "bench-"+rand.Text(), filepath.Join(b.scratch, fmt.Sprint("store", size))
		j := &journey{
			server: server{binary: binary, store: store, flags: []string{"--brokers", b.broker, "--topic", topic, "--window", days(stream.SiteWindow)}},
			site:   stream.NewSite(size), producer: ingest.NewProducer(ingest.Cluster{Brokers: []string{b.broker}}, topic), backlog: size * 5 / 4,
		}
		err := j.run(ctx, time.Duration(b.scaled(int(time.Minute))), b.say)
		j.producer.Close()
		j.server.kill()
		if err != nil {
			return errors.Join(err, j.server.failure())
		}
		journeys = append(journeys, j)
	}
	if len(journeys) == 0 {
		return nil
	}
	return b.publish(journeyTable(journeys), capacity(journeys[len(journeys)-1]))
}

func (j *journey) run(ctx context.Context, live time.Duration, say func(string, ...any)) error {
	for left := j.backlog; left > 0; left -= 1 << 14 {
		if err := j.send(ctx, min(left, 1<<14)); err != nil {
			return err
		}
	}
	for _, step := range []struct {
		name string
		run  func(context.Context) error
	}{
		{"catching up", j.drain},
		{"live", func(ctx context.Context) error { return j.follow(ctx, live) }},
		{"PageRank", j.refresh},
		{"restart", j.crash},
	} {
		start := stopwatch()
		if err := step.run(ctx); err != nil {
			return fmt.Errorf("%s: %w", step.name, err)
		}
		peak, _ := j.server.peak() // only for the progress
		say("    %s: %s, peak %d MiB", step.name, report.Time(stopwatch()-start), peak>>20)
	}
	return nil
}

func (j *journey) send(ctx context.Context, count int) error {
	j.sent += uint64(count)
	return j.producer.Send(ctx, j.site.Next(count))
}

// ask returns the seq of the densest core.
func (j *journey) ask(ctx context.Context) (uint64, error) {
	core, err := j.server.client.Densest(ctx, querysock.DensestQuery{Listing: querysock.Listing{Limit: 10}})
	return core.Seq, err
}

// drain starts the daemon, and waits until the backlog is indexed and has been searched for rings. A refusal fails it.
func (j *journey) drain(ctx context.Context) error {
	start := stopwatch()
	if err := j.server.start(ctx); err != nil {
		return err
	}
	err := await(ctx, 50*time.Millisecond, func() (bool, error) {
		asked := stopwatch()
		seq, err := j.ask(ctx)
		j.slowestQuery = max(j.slowestQuery, stopwatch()-asked)
		return seq >= j.sent, err
	})
	j.catchUp = stopwatch() - start
	if err != nil {
		return err
	}
	return await(ctx, 100*time.Millisecond, func() (bool, error) {
		rings, err := j.server.client.Rings(ctx, querysock.RingsQuery{Top: 1})
		if refused, ok := errors.AsType[*querysock.Error](err); ok && refused.Code == querysock.CodeUnready {
			return false, nil
		}
		return rings.Seq >= j.sent, err
	})
}

// sending is a part of the live stream.
type sending struct {
	at  time.Duration
	seq uint64
}

// follow sends a steady stream with a ring a tenth of the way in, and watches for both to show.
func (j *journey) follow(ctx context.Context, length time.Duration) (err error) {
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	parts := int(length/livePeriod) + 10
	sendings, planted, alerted := make(chan sending, parts), make(chan time.Duration, 1), make(chan time.Duration, 1)
	go func() {
		defer close(sendings)
		start := time.Now()
		for i := range parts {
			time.Sleep(time.Until(start.Add(time.Duration(i) * livePeriod)))
			updates, at := j.site.Next(int(liveRate*livePeriod/time.Second)), stopwatch()
			if i == parts/10 {
				updates = append(updates, j.site.Ring(ringPrefix)...)
				planted <- at
			}
			j.sent += uint64(len(updates))
			sendings <- sending{at: at, seq: j.sent}
			if err := j.producer.Send(ctx, updates); err != nil {
				stop(err)
				return
			}
		}
	}()
	go func() {
		if j.awaitRing(ctx) == nil {
			alerted <- stopwatch()
		}
	}()

	var delays []time.Duration
	var seen uint64
	for s := range sendings {
		if seen < s.seq && err == nil {
			err = await(ctx, 2*time.Millisecond, func() (done bool, err error) {
				seen, err = j.ask(ctx)
				return seen >= s.seq, err
			})
		}
		if err != nil {
			stop(err)
		}
		delays = append(delays, stopwatch()-s.at)
	}
	if ctx.Err() != nil {
		return context.Cause(ctx)
	}
	j.visible = summarize(delays)
	select {
	case at := <-alerted:
		j.ringToAlert = at - <-planted
	case <-time.After(length / 10):
	}
	status, err := j.server.client.Status(ctx)
	if err != nil {
		return err
	}
	j.edges, j.vertices = status.Edges, status.Vertices
	j.peak, err = j.server.peak()
	return err
}

func (j *journey) awaitRing(ctx context.Context) error {
	return await(ctx, 50*time.Millisecond, func() (bool, error) {
		found, err := j.server.client.Alerts(ctx, querysock.AlertsQuery{Span: querysock.Span{Count: 10}, Limit: 100})
		return slices.ContainsFunc(found.Alerts, func(a querysock.Alert) bool {
			return a.Ring != nil && slices.ContainsFunc(a.Ring.Sources.IDs, func(id string) bool { return strings.HasPrefix(id, ringPrefix) })
		}), err
	})
}

// refresh waits for a new PageRank, which on a large graph comes too seldom to be sure of during the live stream.
func (j *journey) refresh(ctx context.Context) (err error) {
	err = await(ctx, 200*time.Millisecond, func() (bool, error) {
		status, err := j.server.client.Status(ctx)
		return status.InfluenceSeq == j.sent && status.CheckpointSeq == j.sent, err
	})
	if err == nil {
		j.peakWithRefresh, err = j.server.peak()
	}
	return err
}

func (j *journey) crash(ctx context.Context) error {
	j.server.kill()
	files, err := os.ReadDir(j.server.store)
	if err != nil {
		return err
	}
	for _, file := range files {
		if info, err := file.Info(); err == nil {
			j.disk += int(info.Size())
		}
	}
	start := stopwatch()
	if err := j.server.start(ctx); err != nil {
		return err
	}
	j.restart = stopwatch() - start
	status, err := j.server.client.Status(ctx)
	if err == nil && (status.Seq != j.sent || status.Edges != j.edges) {
		return fmt.Errorf("%d edges at seq %d, not %d at %d", status.Edges, status.Seq, j.edges, j.sent)
	}
	return err
}

func journeyTable(journeys []*journey) *report.Table {
	perEdge := func(j *journey, bytes int) string { return report.Number(float64(bytes) / float64(j.edges)) }
	t := report.NewTable("daemon", "live edges")
	for _, j := range journeys {
		t.Header = append(t.Header, report.Number(float64(j.edges)/1e6)+" million")
	}
	row := func(name string, cell func(*journey) string) {
		cells := []string{name}
		for _, j := range journeys {
			cells = append(cells, cell(j))
		}
		t.Add(cells...)
	}
	row("vertices", func(j *journey) string { return report.Number(float64(j.vertices)/1e6) + " million" })
	row("catching up, updates a second", func(j *journey) string { return report.Number(float64(j.backlog) / j.catchUp.Seconds()) })
	row("slowest query meanwhile", func(j *journey) string { return report.Time(j.slowestQuery) })
	row("from produce to visible: p50 / p99 / worst", func(j *journey) string {
		return report.Time(j.visible.P50) + " / " + report.Time(j.visible.P99) + " / " + report.Time(j.visible.Worst)
	})
	row("from a ring to its alert", func(j *journey) string {
		if j.ringToAlert == 0 {
			return "**none**"
		}
		return report.Time(j.ringToAlert)
	})
	row("peak memory until then, bytes an edge", func(j *journey) string { return perEdge(j, j.peak) })
	row("peak memory after a new PageRank", func(j *journey) string {
		return perEdge(j, j.peakWithRefresh) + " (" + report.Number(float64(j.peakWithRefresh)/(1<<30)) + " GiB)"
	})
	row("store, bytes an edge", func(j *journey) string { return perEdge(j, j.disk) })
	row("restart after `kill -9`", func(j *journey) string { return report.Time(j.restart) })
	return t
}

// capacity works out how many edges fill three quarters of a machine.
func capacity(largest *journey) *report.Table {
	t, row := report.NewTable("capacity", "memory"), []string{"live edges"}
	for _, gibibytes := range []int{4, 16, 64} {
		edges := 0.75 * float64(gibibytes<<30) * float64(largest.edges) / float64(largest.peakWithRefresh)
		t.Header, row = append(t.Header, fmt.Sprint(gibibytes, " GiB")), append(row, report.Count(int(edges/1e6))+" million")
	}
	t.Add(row...)
	return t
}
