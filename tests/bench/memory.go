package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime/debug"
	"slices"
	"syscall"
	"time"

	"github.com/thicket-graph/thicket/ingest"
	"github.com/thicket-graph/thicket/internal/graph"
	"github.com/thicket-graph/thicket/querysock"
	"github.com/thicket-graph/thicket/snapshot"
	"github.com/thicket-graph/thicket/tests/bench/internal/report"
	"github.com/thicket-graph/thicket/tests/bench/internal/stream"
)

const (
	memoryTarget = 400  // bytes an edge
	churn        = 2000 // edges that a daemon deletes and inserts again
)

// setup is a way to run the daemon.
type setup struct {
	name  string
	flags []string
	rings bool
}

var setups = []setup{
	{"three indexes, `newest`", []string{"--indexes", "densest,icp,forest", "--influence", "newest"}, false},
	{"defaults: rings and `pagerank` too", nil, true},
}

func (b *bench) memory(ctx context.Context) error {
	if _, err := peakMemory(os.Getpid()); err != nil {
		return skipped{fmt.Errorf("it needs Linux's /proc: %w", err)}
	}
	binary, err := b.buildThicket(ctx)
	if err != nil {
		return err
	}
	memory := report.NewTable("memory", "graph", "daemon", "peak", "bytes an edge", "target")
	bytesPerEdge := map[string]float64{} // of the largest graph
	for _, size := range powerLawSizes {
		size = b.scaled(size)
		if !b.begin(powerLawTitle(size)) {
			continue
		}
		edges, sample := stream.PowerLaw(size), min(churn, size/10)
		store := filepath.Join(b.scratch, fmt.Sprint("store", size))
		if err := writeStore(store, edges); err != nil {
			return err
		}
		for i, s := range setups {
			// The sample leaves and comes back, so that every setup finds the same graph.
			churned, from := stream.Sample(edges, sample), size+i*(sample+1)
			changes := append(stream.Deletes(churned, stream.At(from)), stream.Inserts(churned, from+1)...)
			debug.FreeOSMemory()
			peak, err := s.measure(ctx, binary, store, changes, size)
			if err != nil {
				return fmt.Errorf("%s, %s: %w", powerLawTitle(size), s.name, err)
			}
			perEdge := float64(peak) / float64(size)
			bytesPerEdge[s.name] = perEdge
			memory.Add(powerLawTitle(size), s.name, report.Number(float64(peak)/(1<<20))+" MiB", report.Number(perEdge),
				report.Verdict(report.Count(memoryTarget), perEdge <= memoryTarget))
		}
	}
	return b.publish(memory, capacity(bytesPerEdge))
}

// capacity works out how many edges fill three quarters of a machine.
func capacity(bytesPerEdge map[string]float64) *report.Table {
	t := report.NewTable("capacity", "daemon", "4 GiB", "16 GiB", "64 GiB")
	for _, s := range setups {
		if perEdge, measured := bytesPerEdge[s.name]; measured {
			edges := func(gibibytes float64) string {
				return report.Count(int(0.75*gibibytes*(1<<30)/perEdge/1e6)) + " million"
			}
			t.Add(s.name, edges(4), edges(16), edges(64))
		}
	}
	return t
}

func peakMemory(pid int) (int, error) { return procBytes(fmt.Sprintf("/proc/%d/status", pid), "VmHWM") }

func writeStore(folder string, edges []graph.Edge) (err error) {
	store, err := snapshot.OpenOrCreate(folder)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, store.Close()) }()
	if err := store.AllowWrites(); err != nil {
		return err
	}
	for page, err := range stream.Pages(edges) {
		if err == nil {
			err = store.Commit(&snapshot.Checkpoint{Graph: page})
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// measure starts a daemon on the store, puts it to work, and returns its peak memory.
func (s setup) measure(ctx context.Context, binary, store string, changes []stream.Change, edges int) (int, error) {
	socket := store + ".sock"
	ctx, stop := context.WithCancelCause(ctx)
	daemon := thicket(ctx, binary, append([]string{"serve", "--data", store, "--socket", socket}, s.flags...)...)
	daemon.Cancel = func() error { return daemon.Process.Signal(syscall.SIGTERM) }
	var log bytes.Buffer
	daemon.Stderr = &log
	if err := daemon.Start(); err != nil {
		stop(err)
		return 0, err
	}
	ended := make(chan struct{})
	go func() {
		defer close(ended)
		err := daemon.Wait()
		stop(errors.Join(fmt.Errorf("the daemon ended: %s", &log), err))
	}()
	defer func() { stop(nil); <-ended }()

	client := querysock.NewClient(socket)
	defer client.Close()
	if err := s.work(ctx, client, changes, edges); err != nil {
		return 0, errors.Join(err, context.Cause(ctx))
	}
	return peakMemory(daemon.Process.Pid)
}

// work sends the changes, and waits for the background jobs that take memory too.
func (s setup) work(ctx context.Context, client *querysock.Client, changes []stream.Change, edges int) error {
	if err := await(ctx, func() (bool, error) { return client.Ready(ctx) == nil, nil }); err != nil {
		return err
	}
	for part := range slices.Chunk(changes, 1000) {
		var lines []byte
		for _, c := range part {
			u := c.Update()
			lines = append(ingest.AppendJSON(lines, &u), '\n')
		}
		if _, err := client.Updates(ctx, bytes.NewReader(lines)); err != nil {
			return err
		}
	}
	// One refresh of PageRank shows its cost. The daemon spaces out further ones.
	return await(ctx, func() (bool, error) {
		status, err := client.Status(ctx)
		switch {
		case err != nil:
			return false, err
		case status.Edges != edges:
			return false, fmt.Errorf("the daemon has %d edges, not %d", status.Edges, edges)
		case status.InfluenceSeq <= status.Seq-uint64(len(changes)):
			return false, nil
		case s.rings:
			_, err = client.Rings(ctx, querysock.RingsQuery{})
		}
		return true, err
	})
}

func await(ctx context.Context, done func() (bool, error)) error {
	for ctx.Err() == nil {
		if done, err := done(); done || err != nil {
			return err
		}
		time.Sleep(100 * time.Millisecond)
	}
	return ctx.Err()
}
